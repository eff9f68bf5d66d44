#include "tensor/bind.hpp"
#include "tensor/execution/vector_executor.hpp"

namespace tnsat {
namespace {

using Doubles = Buffer<const double>;
using Longs = Buffer<const int64_t>;
using SharedProgram = std::shared_ptr<const Program>;

// `parts` are real and imaginary in turn; `exponents` may stop early.
std::vector<Wide> to_wide(const Doubles& parts, const Longs& exponents) {
  std::vector<Wide> values(parts.size() / 2);
  for (size_t at = 0; at < values.size(); ++at) {
    const int64_t exponent = at < exponents.size() ? exponents(at) : 0;
    values[at] = Wide{parts(2 * at), parts(2 * at + 1), exponent}.settled();
  }
  return values;
}

nb::tuple to_tuple(Wide value) { return nb::make_tuple(value.real, value.imag, value.exponent); }

nb::list to_list(const std::vector<Wide>& values) {
  nb::list list;
  for (const Wide& value : values) list.append(to_tuple(value));
  return list;
}

// Sets this thread's rounding mode for as long as it lives.
class Rounding {
 public:
  explicit Rounding(int mode) { std::fesetround(mode); }
  ~Rounding() { std::fesetround(before_); }

 private:
  int before_ = std::fegetround();
};

void run_unlocked(Executor& self, uint64_t first, uint64_t last, const std::vector<int>& fixed,
                  nb::handle tick) {
  run_cancellable(with_share(tick), [&] { self.run(first, last, fixed); });
}

template <class Part>
void bind_vectors(nb::module_& module, const char* name) {
  using Self = VectorExecutor<Part>;
  nb::class_<Self, Executor>(module, name)
      .def(nb::init<SharedProgram, bool, int>())
      .def("use_floats",
           [](Self& self, Doubles parts, Longs exponents, bool absolute, double jitter,
              bool strict) {
             self.use_floats({to_wide(parts, exponents), absolute, jitter, strict});
           })
      .def("run_rounding",
           [](Self& self, bool up, uint64_t first, uint64_t last, const std::vector<int>& fixed,
              nb::handle tick) {
             const Rounding rounding(up ? FE_UPWARD : FE_DOWNWARD);
             run_unlocked(self, first, last, fixed, tick);
           })
      .def("use_residues", &Self::use_residues)
      .def(
          "collect_into",
          [](Self& self, Buffer<double> entries) { self.collect_into(view(entries)); },
          nb::keep_alive<1, 2>())
      .def_prop_ro("target_exponent", &Self::target_exponent)
      .def("take_totals", [](Self& self) { return to_list(self.take_totals()); })
      .def("take_scale", [](Self& self) { return to_tuple(self.take_scale()); });
}

void bind_scalars(nb::module_& module) {
  using Wides = ScalarExecutor<Wide>;
  nb::class_<Wides, Executor>(module, "WideExecutor")
      .def("__init__",
           [](Wides* self, SharedProgram program, Doubles parts, Longs exponents, bool absolute) {
             const Wides::Convert keep = [](int64_t x) { return Wide{static_cast<double>(x)}; };
             const Wides::Convert strip = [](int64_t x) {
               return Wide{std::abs(static_cast<double>(x))};
             };
             new (self) Wides(program, to_wide(parts, exponents), absolute ? strip : keep,
                              [](const Wide& x) { return x.is_zero(); });
           })
      .def("take_totals", [](Wides& self) { return to_list(self.take_totals()); });

  using Objects = ScalarExecutor<nb::object>;
  nb::class_<Objects, Executor>(module, "ObjectExecutor")
      .def("__init__",
           [](Objects* self, SharedProgram program, std::vector<nb::object> symbols,
              nb::object integer) {
             new (self) Objects(
                 program, std::move(symbols), [integer](int64_t x) { return integer(x); },
                 [](const nb::object& x) { return !nb::bool_(x); });
           })
      .def("run",
           [](Objects& self, uint64_t first, uint64_t last, const std::vector<int>& fixed,
              nb::handle tick) {
             const Cancellation cancellation = python_cancellation(with_share(tick));
             self.run(first, last, fixed);
           })
      .def("take_totals", &Objects::take_totals);
}

}  // namespace

void bind_execution(nb::module_& module) {
  nb::exception<Underflow>(module, "Underflow", PyExc_ArithmeticError);
  module.def("vector_widths", vector_widths);
  module.def("wide_product", [](Longs factors) {
    Wide product{1};
    for (const int64_t factor : view(factors))
      product = product * Wide{static_cast<double>(factor)};
    return to_tuple(product);
  });

  nb::class_<Program>(module, "Program")
      .def("__init__",
           [](Program* self, std::shared_ptr<const Network> network, Buffer<const int32_t> pairs,
              std::vector<int> sliced, std::vector<int> fixed, std::vector<int> open,
              Doubles symbol_bits, bool many_passes, int cached_rank, int threads, int keep_rank,
              nb::handle tick) {
             const std::vector<double> bits(symbol_bits.data(),
                                            symbol_bits.data() + symbol_bits.size());
             const Recipe recipe{to_pairs(pairs), sliced,    fixed,       open,   bits,
                                 many_passes,     keep_rank, cached_rank, threads};
             run_cancellable(with_share(tick), [&] { new (self) Program(network, recipe); });
           })
      .def("__len__", [](const Program& self) { return self.ops.size(); })
      .def("shape",
           [](const Program& self, size_t op) {
             const Shape shape = self.ops.at(op).shape;
             return nb::make_tuple(shape.a, shape.b, shape.c);
           })
      .def("is_exact", [](const Program& self, size_t op) { return self.ops.at(op).exact; })
      .def_prop_ro("fusion_count", [](const Program& self) { return self.fusions.size(); })
      .def_ro("levels", &Program::levels)
      .def_ro("total_count", &Program::total_count)
      .def_ro("arena_entries", &Program::arena_entries);

  nb::class_<Estimate>(module, "Estimate")
      .def(nb::init<const Program&>())
      .def_ro("seconds_by_level", &Estimate::seconds_by_level)
      .def_ro("arithmetic_share", &Estimate::arithmetic_share)
      .def_ro("big_integer_seconds", &Estimate::big_integer_seconds)
      .def_ro("big_integer_bytes", &Estimate::big_integer_bytes)
      .def_ro("roundings", &Estimate::roundings)
      .def_ro("bits", &Estimate::bits)
      .def_ro("is_exact", &Estimate::is_exact);

  nb::class_<Executor>(module, "Executor")
      .def("run", run_unlocked)
      .def_prop_ro("seconds", &Executor::seconds)
      .def_prop_ro("ops_run", &Executor::ops_run);
  bind_vectors<double>(module, "DoubleExecutor");
  bind_vectors<float>(module, "SingleExecutor");
  bind_scalars(module);
}

}  // namespace tnsat
