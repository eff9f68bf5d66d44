// Compiled formulae as Python sees them; tnsat/_native/cdp.pyi describes them.
#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "cdp/compiled/models.hpp"
#include "cdp/compiled/nnf_text.hpp"
#include "cdp/formula/input.hpp"
#include "common/python.hpp"

namespace tnsat::cdp {
namespace {

using Literals = std::vector<int32_t>;
using Shown = std::optional<Buffer<const int32_t>>;

std::vector<Lit> to_lits(const Nnf& nnf, const Literals& literals, Lit flip = 0) {
  std::vector<Lit> lits;
  for (const int64_t literal : literals) {
    if (!literal || std::abs(literal) > nnf.variables())
      throw std::out_of_range("no such variable");
    lits.push_back((2 * Var(std::abs(literal) - 1) + (literal > 0)) ^ flip);
  }
  return lits;
}

// `shown` ascends.
std::vector<Var> counted_of(Var variables, const Shown& shown) {
  std::vector<Var> counted(shown ? shown->size() : variables);
  for (Var at = 0; at < counted.size(); ++at) counted[at] = shown ? (*shown)(at)-1 : at;
  TNSAT_ASSERT(std::ranges::is_sorted(counted) && (counted.empty() || counted.back() < variables));
  return counted;
}

nb::object to_integer(const Integer& value) {
  const std::span<const Limb> limbs = value.limbs();
  if (limbs.size() == 1 && !value.negative()) return nb::int_(limbs[0]);
  return nb::steal(PyLong_FromString(value.hex().c_str(), nullptr, 16));
}

// An `int`; or the real part, the imaginary part, the error and the exponent of a float; or itself.
nb::object to_python(const Number& number) {
  if (number.integer()) return to_integer(*number.integer());
  if (!number.is_bounded()) return nb::cast(number);
  const Bounded value = number.rounded();
  return nb::make_tuple(value.real, value.imag, value.error, value.exponent);
}

// All models share the objects of their literals.
nb::list to_models(const Nnf& nnf, const ModelBits& bits, size_t count) {
  std::vector<nb::int_> literals;
  for (const int64_t var : nnf.counted())
    literals.emplace_back(-var - 1), literals.emplace_back(var + 1);
  const size_t width = nnf.counted().size();
  nb::list models;
  for (size_t row = 0; row < count; ++row) {
    const nb::object model = nb::steal(PyList_New(width));
    if (!model.is_valid()) throw nb::python_error();
    for (size_t at = 0; at < width; ++at)
      PyList_SET_ITEM(model.ptr(), at, literals[2 * at + bits[row * width + at]].inc_ref().ptr());
    models.append(model);
  }
  return models;
}

// Each model on a line, ended by 0 as in DIMACS.
std::string to_lines(const Nnf& nnf, const ModelBits& bits, size_t count) {
  std::vector<std::string> words;
  for (const int64_t var : nnf.counted()) words.push_back(std::to_string(-var - 1) + ' ');
  std::string text;
  for (size_t row = 0; row < count; ++row, text += "0\n") {
    for (size_t at = 0; at < words.size(); ++at)
      text.append(words[at], bits[row * words.size() + at]);
  }
  return text;
}

void bind_nnf(nb::module_& module) {
  module.attr("NnfFault") =
      nb::steal(PyErr_NewException("tnsat._native.cdp.NnfFault", nullptr, nullptr));
  nb::class_<Trace>(module, "Trace")
      .def(nb::init<Var, size_t>())
      .def(
          "finish",
          [](Trace& trace, const Number& value, const Shown& shown, nb::handle tick) {
            const Ref root = value.traced_in(trace);
            std::vector<Var> counted = counted_of(trace.variables(), shown);
            return run_cancellable(tick, [&] { return Nnf(trace, root, std::move(counted)); });
          },
          nb::arg(), nb::arg().none(), nb::arg());
  nb::class_<Nnf>(module, "Nnf")
      .def_static(
          "read",
          [](std::string_view text, std::optional<Var> variables, const Shown& shown, Var most,
             size_t memory, nb::handle tick) {
            std::optional<NnfVariables> known;
            if (variables) known = {*variables, counted_of(*variables, shown)};
            try {
              return run_cancellable(tick, [&] { return read_nnf(text, known, most, memory); });
            } catch (const NnfFault& fault) {
              const nb::object type = nb::module_::import_("tnsat._native.cdp").attr("NnfFault");
              PyErr_SetObject(type.ptr(), nb::make_tuple(fault.cause, fault.line).ptr());
              throw nb::python_error();
            }
          },
          nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg())
      .def("write",
           [](const Nnf& nnf, nb::handle write, nb::handle tick) {
             const Cancellation cancellation = python_cancellation(tick);
             write_nnf(nnf,
                       [&](std::string_view text) { write(nb::bytes(text.data(), text.size())); });
           })
      .def(
          "renamed",
          [](const Nnf& nnf, const Literals& images, int32_t always, const Shown& shown,
             size_t memory, nb::handle tick) {
            std::vector<Var> counted = counted_of(Var(images.size()), shown);
            return run_cancellable(
                tick, [&] { return nnf.renamed(images, always, std::move(counted), memory); });
          },
          nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg())
      .def("residue",
           [](const Nnf& nnf, Buffer<const uint64_t> weights, nb::handle tick) {
             return run_cancellable(tick, [&] { return residue(nnf, view(weights)); });
           })
      .def("best",
           [](const Nnf& nnf, const LiteralWeights& weights, const Literals& assumed,
              nb::handle tick) -> nb::object {
             const auto best = run_cancellable(
                 tick, [&] { return best_model(nnf, weights.values, to_lits(nnf, assumed, 1)); });
             if (!best) return nb::none();
             return nb::make_tuple(to_models(nnf, best->first, 1)[0], to_python(best->second));
           })
      .def_prop_ro("counted",
                   [](const Nnf& nnf) {
                     nb::list variables;
                     for (const Var var : nnf.counted()) variables.append(var + 1);
                     return variables;
                   })
      .def_prop_ro("variables", &Nnf::variables)
      .def_prop_ro("nodes", [](const Nnf& nnf) { return nnf.end() - nnf.literals(); })
      .def_prop_ro("edges", &Nnf::edges)
      .def_prop_ro("size", &Nnf::bytes);
}

}  // namespace

void bind_compiled(nb::module_& module) {
  bind_nnf(module);
  nb::class_<std::mt19937_64>(module, "Random").def(nb::init<uint64_t>());
  nb::class_<Evaluation>(module, "Evaluation")
      .def("__init__",
           [](Evaluation* self, std::shared_ptr<const Nnf> nnf, const LiteralWeights& weights,
              const Literals& assumed, size_t memory, nb::handle tick) {
             std::vector<Number> values = weights.values;
             if (values.size() != nnf->literals())
               throw std::invalid_argument("each literal has a weight");
             for (const Lit lit : to_lits(*nnf, assumed, 1)) values[lit] = 0;
             run_cancellable(tick, [&] { new (self) Evaluation(nnf, std::move(values), memory); });
           })
      .def("values",
           [](Evaluation& self, const Literals& assumed, bool with_marginals, nb::handle tick) {
             std::vector<Number> marginals;
             const Number total = run_cancellable(tick, [&] {
               const Evaluation::Assumptions held(self, to_lits(self.nnf(), assumed));
               if (with_marginals) marginals = self.marginals();
               return self.total();
             });
             nb::list values;
             values.append(to_python(total));
             for (const Var var : std::span(self.nnf().counted())
                                      .first(with_marginals ? self.nnf().counted().size() : 0)) {
               for (const Lit lit : {positive(var), negative(var)})
                 values.append(to_python(std::exchange(marginals[lit], 0)));
             }
             return values;
           })
      .def("sample", [](Evaluation& self, size_t count, std::mt19937_64& random, bool as_text,
                        nb::handle tick) {
        if (self.total().is_zero()) throw std::invalid_argument("there is nothing to draw from");
        const ModelBits bits = run_cancellable(tick, [&] { return sample(self, count, random); });
        return as_text ? nb::cast(to_lines(self.nnf(), bits, count))
                       : nb::object(to_models(self.nnf(), bits, count));
      });
  nb::class_<Enumeration>(module, "Enumeration")
      .def("__init__",
           [](Enumeration* self, std::shared_ptr<const Nnf> nnf, const Literals& assumed) {
             new (self) Enumeration(nnf, to_lits(*nnf, assumed, 1));
           })
      .def("next", [](Enumeration& self, const Nnf& nnf, size_t count) {
        const auto [bits, found] = self.next(count);
        return to_models(nnf, bits, found);
      });
}

}  // namespace tnsat::cdp
