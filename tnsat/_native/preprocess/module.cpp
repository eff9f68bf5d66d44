// The preprocessor as Python sees it; tnsat/_native/preprocess.pyi describes it.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <cstdlib>

#include "common/python.hpp"
#include "preprocess/simplify.hpp"
#include "preprocess/solver/whole_backbone.hpp"

namespace tnsat::preprocess {
namespace {

// What an image holds in place of a literal; ¬kAlways is a variable that is always false.
constexpr int32_t kEliminated = 0, kAlways = INT32_MAX;

Lit internal(int32_t literal, const Cnf& cnf) {
  const auto variable = static_cast<Var>(std::abs(literal));
  if (variable == 0 || variable >= cnf.end()) throw nb::value_error("a literal is out of range");
  return positive(variable) ^ (literal < 0);
}

Cnf load(Buffer<const int32_t> values, Buffer<const int64_t> offsets, std::vector<Role> roles) {
  roles.insert(roles.begin(), Role::kWeighted);
  Cnf cnf(std::move(roles));
  for (size_t row = 0; row + 1 < offsets.size(); ++row) {
    Clause& clause = cnf.clauses.emplace_back();
    clause.reserve(offsets(row + 1) - offsets(row));
    for (int64_t place = offsets(row); place < offsets(row + 1); ++place) {
      clause.push_back(internal(values(place), cnf));
    }
  }
  return cnf;
}

// Numbers the variables that are left from 1, in their old order. The first `given` get images.
nb::tuple unload(Cnf& cnf, Var given) {
  std::vector<int32_t> numbers(cnf.end(), kEliminated), images, values;
  std::vector<Role> roles;
  numbers[0] = kAlways;
  const auto external = [&](Lit l) { return l & 1 ? -numbers[var_of(l)] : numbers[var_of(l)]; };
  for (Var v = 1; v < cnf.end(); ++v) {
    const Lit image = cnf.representative(positive(v));
    TNSAT_ASSERT(var_of(image) <= v);
    if (var_of(image) == v && !cnf.eliminated[v]) {
      roles.push_back(cnf.roles[v]);
      numbers[v] = int32_t(roles.size());
    }
    if (v <= given) images.push_back(external(image));
  }
  std::vector<int64_t> offsets{0};
  for (const Clause& clause : cnf.clauses) {
    for (Lit literal : clause) values.push_back(external(literal));
    offsets.push_back(static_cast<int64_t>(values.size()));
  }
  if (cnf.refuted) offsets.push_back(0);
  return nb::make_tuple(to_bytes(values), to_bytes(offsets), to_bytes(images), to_bytes(roles));
}

nb::tuple run_round(Buffer<const int32_t> values, Buffer<const int64_t> offsets, nb::bytes roles,
                    const std::vector<std::string>& steps, uint64_t work, uint64_t conflicts,
                    uint32_t growth, uint32_t existential_growth, nb::handle tick) {
  const auto* first = static_cast<const Role*>(roles.data());
  Cnf cnf = load(values, offsets, {first, first + roles.size()});
  nb::list reports;
  for (const auto& [step, size] : run_cancellable(tick, [&] {
         return simplify(cnf, steps, {work, conflicts, growth, existential_growth});
       })) {
    reports.append(
        nb::make_tuple(step, size.variables, size.existential, size.support, size.clauses));
  }
  return nb::make_tuple(unload(cnf, Var(roles.size())), reports);
}

std::optional<std::vector<int32_t>> find_model(Buffer<const int32_t> values,
                                               Buffer<const int64_t> offsets, Var variables,
                                               const std::vector<int32_t>& preferred,
                                               nb::handle tick) {
  Cnf cnf = load(values, offsets, std::vector(variables, Role::kEven));
  Clause phases;
  for (int32_t literal : preferred) phases.push_back(internal(literal, cnf));
  return run_cancellable(tick, [&]() -> std::optional<std::vector<int32_t>> {
    cnf.normalize();
    Work work;
    SatSolver solver(cnf, work);
    for (Lit literal : phases) solver.prefer(literal);
    if (cnf.refuted || solver.solve_assuming({}, UINT64_MAX) != Answer::kModel) return std::nullopt;
    std::vector<int32_t> model;
    for (Var v = 1; v <= variables; ++v) {
      const Lit literal = cnf.representative(positive(v));
      const bool is_true =
          solver.is_true(literal) || (!solver.is_false(literal) && solver.is_preferred(literal));
      model.push_back(is_true ? int32_t(v) : -int32_t(v));
    }
    return model;
  });
}

void start_backbone(WholeBackbone* self, Buffer<const int32_t> values,
                    Buffer<const int64_t> offsets, Var variables) {
  new (self) WholeBackbone(load(values, offsets, std::vector(variables, Role::kEven)));
}

std::optional<std::vector<int32_t>> advance_backbone(WholeBackbone& search, double seconds,
                                                     nb::handle tick) {
  const auto found = run_cancellable(tick, [&] { return search.advance(); }, seconds);
  if (!found) return std::nullopt;
  std::vector<int32_t> literals;
  for (Lit literal : *found) literals.push_back(int32_t(var_of(literal)) * (literal & 1 ? -1 : 1));
  return literals;
}

}  // namespace
}  // namespace tnsat::preprocess

NB_MODULE(preprocess, module) {
  tnsat::allow_objects_at_exit();
  using namespace tnsat::preprocess;
  module.attr("ALWAYS") = kAlways;
  module.attr("ELIMINATED") = kEliminated;
  module.attr("EXISTENTIAL") = int(Role::kExistential);
  module.attr("EVEN") = int(Role::kEven);
  module.attr("WEIGHTED") = int(Role::kWeighted);
  module.attr("STEPS") = step_names();
  module.def("simplify", run_round);
  module.def("find_model", find_model);
  nanobind::class_<WholeBackbone>(module, "WholeBackbone")
      .def("__init__", start_backbone)
      .def("advance", advance_backbone);
}
