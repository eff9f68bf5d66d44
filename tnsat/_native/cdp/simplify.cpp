#include "simplify.hpp"

#include <algorithm>

#include "clock.hpp"

namespace cdp {
namespace {

constexpr int kMostRounds = 12;

// A binary clause that is there twice would hide a leaf from absorption.
void drop_repeated_binaries(Problem& problem) {
  const Lists<Lit> implications = problem.implications();
  const Clauses old = std::exchange(problem.clauses, {});
  std::vector<Lit> partner(implications.size(), kNone);
  for (Lit lit = 0; lit < implications.size(); ++lit) {
    for (Lit other : implications[lit ^ 1]) {
      if (lit < other && std::exchange(partner[other], lit) != lit)
        problem.clauses.add({lit, other});
    }
  }
  for (Clause clause : old) {
    if (clause.size() != 2) problem.clauses.add(clause);
  }
}

}  // namespace

void simplify(Problem& problem, const Options& options) {
  const auto tidy = [&] {
    propagate_units(problem);
    drop_repeated_binaries(problem);
    problem.compact();
    Clock::poll();
  };
  const std::pair<bool, bool (*)(Problem&)> rewrites[] = {
      {options.absorption, absorb_trees},         {options.equivalences, merge_equivalences},
      {options.probing, probe_literals},          {options.vivification, vivify_clauses},
      {options.elimination, eliminate_variables}, {options.folding, fold_parts},
  };
  tidy();
  for (int round = 0; round < kMostRounds; ++round) {
    const size_t before = problem.clauses.items().size(), variables = problem.variables();
    for (auto [enabled, rewrite] : rewrites) {
      if (enabled && problem.variables() && rewrite(problem)) tidy();
    }
    const bool paid = 100 * problem.clauses.items().size() < 99 * before ||
                      100 * size_t{problem.variables()} < 99 * variables;
    if (!paid) break;
  }
}

}  // namespace cdp
