// The Python face of the search; tnsat/_native/cdp.pyi describes it.
#include <nanobind/nanobind.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "cdp/dpll/job.hpp"
#include "cdp/formula/input.hpp"
#include "cdp/job.hpp"
#include "common/python.hpp"
#include "counting/contractor.hpp"

namespace tnsat::cdp {

void bind_cubes(nb::module_& module);
void bind_compiled(nb::module_& module);

namespace {

using LargeWeights = std::map<Var, std::pair<Number, Number>>;

// Holds the arrays of a Python `Rows` open.
struct HeldRows {
  explicit HeldRows(nb::object rows)
      : values(nb::cast<Buffer<const int32_t>>(rows.attr("values"))),
        offsets(nb::cast<Buffer<const int64_t>>(rows.attr("offsets"))) {}
  InputRows rows() const { return {view(values), view(offsets)}; }

  Buffer<const int32_t> values;
  Buffer<const int64_t> offsets;
};

struct Loaded {
  Problem problem;
  Number denominator;
};

using Projected = std::optional<Buffer<const int32_t>>;

template <class Load>
auto with_input(nb::handle formula, Projected projected, LargeWeights large, Arithmetic arithmetic,
                Trace* trace, nb::handle tick, Load load) {
  const HeldRows clauses(formula.attr("clauses")), xors(formula.attr("xors"));
  const nb::object weights = formula.attr("weights");
  const auto numerators = nb::cast<Buffer<const int64_t>>(weights.attr("numerators"));
  const auto denominators = nb::cast<Buffer<const int64_t>>(weights.attr("denominators"));
  const Input input{nb::cast<Var>(formula.attr("variables")),
                    clauses.rows(),
                    xors.rows(),
                    projected ? std::optional(view(*projected)) : std::nullopt,
                    view(numerators),
                    view(denominators),
                    std::move(large),
                    arithmetic,
                    trace};
  return run_cancellable(tick, [&] { return load(input); });
}

Loaded load_formula(nb::handle formula, Projected projected, LargeWeights large,
                    Arithmetic arithmetic, bool gauss, Trace* trace, nb::handle tick) {
  return with_input(formula, projected, std::move(large), arithmetic, trace, tick,
                    [&](const Input& input) {
                      Product denominator;
                      Problem problem = load(input, gauss, denominator);
                      return Loaded{std::move(problem), denominator.take()};
                    });
}

bool offer(CountingJob& job, const std::vector<std::vector<Var>>& bags, Edges edges, double margin,
           nb::handle tick) {
  Decomposition decomposition{{}, std::move(edges)};
  for (const auto& bag : bags) decomposition.bags.add(bag);
  if (!job.cost() || decomposition.cost() + margin >= *job.cost()) return false;
  run_cancellable(tick, [&] { job.follow(decomposition); });
  return true;
}

// A rounded number without loss: its doubles, and its exponent.
std::pair<std::vector<double>, int64_t> floats_of(const Number& number) {
  if (number.is_bounded()) {
    const Bounded value = number.rounded();
    return {{value.real, value.imag, value.error}, value.exponent};
  }
  const auto [real, imag, shadow, exponent] = number.estimated();
  return {{real.high, real.low, imag.high, imag.low, shadow.real(), shadow.imag()}, exponent};
}

Number of_floats(const std::vector<double>& parts, int64_t exponent) {
  const auto is_scaled = [](double part) { return std::abs(part) < 4; };
  if (std::ranges::all_of(parts, is_scaled) && std::abs(double(exponent)) < 0x1p40) {
    if (parts.size() == 3 && parts[2] >= 0) return Bounded{parts[0], parts[1], parts[2], exponent};
    if (parts.size() == 6) {
      return Estimated{{parts[0], parts[1]}, {parts[2], parts[3]}, {parts[4], parts[5]}, exponent};
    }
  }
  throw std::invalid_argument("a float is not as the search holds it");
}

void bind_numbers(nb::module_& module) {
  nb::enum_<Arithmetic>(module, "Arithmetic")
      .value("EXACT", Arithmetic::kExact)
      .value("BOUNDED", Arithmetic::kBounded)
      .value("ESTIMATED", Arithmetic::kEstimated);
  nb::class_<Number>(module, "Number")
      .def_static("of_exact",
                  [](const std::array<std::string, 4>& parts) {
                    Cyclotomic value;
                    for (size_t i = 0; i < 4; ++i) value.parts[i] = Integer::from_hex(parts[i]);
                    return Number(std::move(value));
                  })
      .def_static("of_rounded",
                  [](std::array<double, 4> parts, int64_t exponent, Arithmetic arithmetic) {
                    const Pair real{parts[0], parts[1]}, imag{parts[2], parts[3]};
                    return arithmetic == Arithmetic::kBounded
                               ? Number(Bounded::rounded(real.high, imag.high, exponent))
                               : Number(Estimated::rounded(real, imag, exponent));
                  })
      .def_static("of_floats", &of_floats)
      .def("floats", &floats_of)
      .def("__add__", [](const Number& one, const Number& other) { return one + other; })
      .def("__mul__", [](const Number& one, const Number& other) { return one * other; })
      .def_prop_ro("is_exact", &Number::is_exact)
      .def("exact",
           [](const Number& number) {
             const auto parts = number.exact().parts;
             return std::array{parts[0].hex(), parts[1].hex(), parts[2].hex(), parts[3].hex()};
           })
      .def("rounded", [](const Number& number) {
        const Bounded value = number.rounded();
        return std::tuple(value.real, value.imag, value.error, value.exponent);
      });
}

void bind_options(nb::module_& module) {
  nb::enum_<Engine>(module, "Engine")
      .value("PLAIN", Engine::kPlain)
      .value("TWO_SAT", Engine::kTwoSat)
      .value("THREE_SAT", Engine::kThreeSat);
  nb::class_<Options>(module, "Options")
      .def(nb::init<>())
      .def_rw("engine", &Options::engine)
      .def_rw("memory", &Options::memory)
      .def_rw("threads", &Options::threads)
      .def_rw("is_restless", &Options::is_restless)
      .def_rw("rewriting_seconds", &Options::rewriting_seconds)
      .def("contract_narrow_components",
           [](Options& options, size_t memory, bool is_eager) {
             options.shortcut = counting::contractor(memory, is_eager);
           })
      .def_rw("gauss", &Options::gauss)
      .def_rw("equivalences", &Options::equivalences)
      .def_rw("probing", &Options::probing)
      .def_rw("vivification", &Options::vivification)
      .def_rw("elimination", &Options::elimination)
      .def_rw("absorption", &Options::absorption)
      .def_rw("folding", &Options::folding)
      .def_rw("components", &Options::components)
      .def_rw("cache", &Options::cache)
      .def_rw("learning", &Options::learning)
      .def_rw("backjumping", &Options::backjumping)
      .def_rw("decomposition", &Options::decomposition)
      .def_rw("dominance", &Options::dominance)
      .def_rw("exclusion", &Options::exclusion)
      .def_rw("oracle", &Options::oracle)
      .def_rw("recall", &Options::recall)
      .def_rw("clause_sharing", &Options::clause_sharing)
      .def_rw("dpll", &Options::dpll)
      .def_rw("forward_checking", &Options::forward_checking)
      .def_rw("shortest_clause", &Options::shortest_clause)
      .def_rw("lookahead", &Options::lookahead)
      .def_rw("direct_encoding", &Options::direct_encoding)
      .def_rw("permutations", &Options::permutations);
}

void bind_problem(nb::module_& module) {
  nb::class_<Loaded>(module, "Problem")
      .def_ro("denominator", &Loaded::denominator, nb::rv_policy::copy)
      .def("favours_exclusion",
           [](const Loaded& loaded) { return favours_exclusion(loaded.problem); })
      .def("start",
           [](Loaded& loaded, const Options& options, nb::handle tick) {
             return run_cancellable(tick, [&] {
               return std::make_unique<CountingJob>(std::move(loaded.problem), options);
             });
           })
      .def("start_dpll", [](Loaded& loaded, const Options& options, nb::handle tick) {
        return run_cancellable(tick,
                               [&] { return DpllJob::start(std::move(loaded.problem), options); });
      });
  module.def("load", &load_formula, nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg().none(), nb::arg());
  nb::class_<LiteralWeights>(module, "LiteralWeights")
      .def_ro("factor", &LiteralWeights::factor, nb::rv_policy::copy)
      .def_ro("denominator", &LiteralWeights::denominator, nb::rv_policy::copy);
  module.def(
      "load_weights",
      [](nb::handle formula, Projected projected, LargeWeights large, Arithmetic arithmetic,
         nb::handle tick) {
        return with_input(formula, projected, std::move(large), arithmetic, nullptr, tick,
                          load_weights);
      },
      nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg());
}

void bind_counters(nb::module_& module) {
  nb::class_<Job>(module, "Job")
      .def("advance",
           [](Job& job, double seconds, size_t threads, nb::handle tick) {
             job.threads = std::max<size_t>(threads, 1);
             return run_cancellable(tick, [&] { return job.advance(); }, seconds);
           })
      .def_prop_ro("done", [](const Job& job) { return job.done(); })
      .def_prop_ro("method", &Job::method)
      .def_prop_ro("engine", &Job::engine)
      .def_prop_ro("factor", [](const Job& job) { return Product(job.problem().factor).take(); })
      .def("statistics", [](const Job& job) {
        const Statistics counts = job.statistics();
        return std::map<std::string, uint64_t>{{"branches", counts.branches},
                                               {"conflicts", counts.conflicts},
                                               {"cache_hits", counts.cache_hits},
                                               {"evictions", counts.evictions},
                                               {"terms", counts.terms},
                                               {"oracle_calls", counts.oracle_calls},
                                               {"contractions", counts.contractions},
                                               {"dpll_branches", counts.dpll_branches},
                                               {"cubes", counts.cubes},
                                               {"shared_clauses", counts.shared_clauses}};
      });
  nb::class_<CountingJob, Job>(module, "CountingJob")
      .def("offer", &offer)
      .def("forget", &CountingJob::forget)
      .def("graph",
           [](const CountingJob& job) {
             return std::pair(job.problem().variables(), primal_graph(job.problem()));
           })
      .def_prop_ro("variables", [](const CountingJob& job) { return job.problem().variables(); })
      .def_prop_ro("literals",
                   [](const CountingJob& job) { return job.problem().clauses.items().size(); })
      .def_prop_ro("cost", &CountingJob::cost);
  nb::class_<DpllJob, Job>(module, "DpllJob")
      .def("estimate",
           [](DpllJob& job, uint64_t effort, uint64_t seed, nb::handle tick) {
             return run_cancellable(tick, [&] { return job.estimate(effort, seed); });
           })
      .def("choose", &DpllJob::choose)
      .def_prop_ro("work", &DpllJob::work);
}

}  // namespace
}  // namespace tnsat::cdp

namespace tnsat::counting {
void bind_simulation(nb::module_& module);
}

NB_MODULE(cdp, module) {
  tnsat::allow_objects_at_exit();
  tnsat::cdp::bind_numbers(module);
  tnsat::cdp::bind_options(module);
  tnsat::cdp::bind_counters(module);
  tnsat::cdp::bind_cubes(module);
  tnsat::cdp::bind_problem(module);
  tnsat::cdp::bind_compiled(module);
  tnsat::counting::bind_simulation(module);
}
