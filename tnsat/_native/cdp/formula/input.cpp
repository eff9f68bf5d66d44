#include "cdp/formula/input.hpp"

#include <stdexcept>

#include "cdp/formula/parity.hpp"
#include "common/cancellation.hpp"

namespace tnsat::cdp {
namespace {

using Weights = std::pair<Number, Number>;

Number rounded(int64_t numerator, int64_t denominator, Arithmetic arithmetic) {
  if (denominator == 1) return numerator;
  if (arithmetic == Arithmetic::kBounded) {
    return Bounded::rounded(double(numerator) / double(denominator), 0, 0);
  }
  return Estimated::rounded(quotient(numerator, denominator), {0, 0}, 0);
}

// The variable's weights, but for a common factor that goes into `factor` or `denominator`.
Weights weights_of(const Input& input, Var var, Product& factor, Product& denominator) {
  if (input.trace) return {Traced{input.trace, negative(var)}, Traced{input.trace, positive(var)}};
  if (positive(var) >= input.numerators.size()) return {1, 1};
  const int64_t a = input.numerators[negative(var)], b = input.denominators[negative(var)];
  const int64_t c = input.numerators[positive(var)], d = input.denominators[positive(var)];
  if (b == 0 || d == 0) return input.large.at(var + 1);
  if (input.arithmetic == Arithmetic::kExact) {
    const int64_t common = std::gcd(b, d);
    denominator *= Integer(b / common) * d;
    return {Integer(a) * (d / common), Integer(c) * (b / common)};
  }
  // Equal and opposite weights allow more rewrites, and rounding would hide them.
  if (b == d && b != 1 && (a == c || a == -c)) {
    factor *= rounded(a, b, input.arithmetic);
    return {1, c / a};
  }
  return {rounded(a, b, input.arithmetic), rounded(c, d, input.arithmetic)};
}

Var checked_variable(int64_t literal, const Input& input) {
  if (literal == 0 || std::abs(literal) > input.variables)
    throw std::out_of_range("no such variable");
  return Var(std::abs(literal) - 1);
}

template <class Add>
void read_rows(InputRows rows, const std::vector<Var>& renamed, Add add) {
  std::vector<Lit> literals;
  for (size_t row = 1; row < rows.offsets.size(); ++row) {
    const auto from = size_t(rows.offsets[row - 1]), to = size_t(rows.offsets[row]);
    if (from > to || to > rows.values.size()) throw std::out_of_range("no such row");
    literals.clear();
    for (int32_t literal : rows.values.subspan(from, to - from)) {
      literals.push_back(2 * renamed[std::abs(literal) - 1] + (literal > 0));
    }
    add(literals);
  }
}

std::vector<bool> projected_variables(const Input& input) {
  std::vector<bool> projected(input.variables, !input.projected);
  if (input.projected) {
    for (int32_t variable : *input.projected) projected[checked_variable(variable, input)] = true;
  }
  return projected;
}

}  // namespace

LiteralWeights load_weights(const Input& input) {
  const std::vector<bool> projected = projected_variables(input);
  std::vector<Number> values(2 * size_t{input.variables}, 1);
  Product factor, denominator;
  for (Var var = 0; var < input.variables; Cancellation::poll_at(++var)) {
    if (projected[var])
      std::tie(values[negative(var)], values[positive(var)]) =
          weights_of(input, var, factor, denominator);
  }
  return {std::move(values), factor.take(), denominator.take()};
}

Problem load(const Input& input, bool gauss, Product& denominator) {
  std::vector<Var> renamed(input.variables, kNone);
  for (InputRows rows : {input.clauses, input.xors}) {
    for (int32_t literal : rows.values) renamed[checked_variable(literal, input)] = 0;
  }
  const std::vector<bool> projected = projected_variables(input);

  Problem problem;
  uint64_t doublings = 0;
  for (Var var = 0; var < input.variables; ++var) {
    Cancellation::poll_at(var);
    if (renamed[var] == kNone && !input.trace && positive(var) >= input.numerators.size()) {
      doublings += projected[var];
      continue;
    }
    auto [if_false, if_true] =
        projected[var] ? weights_of(input, var, problem.factor, denominator) : Weights{1, 1};
    if (renamed[var] != kNone) {
      renamed[var] = problem.add_variable(!projected[var], std::move(if_false), std::move(if_true));
    } else if (if_false.is_one() && if_true.is_one()) {
      doublings += projected[var];
    } else {
      problem.factor *= if_false + if_true;
    }
  }
  problem.factor *= Integer::power_of_two(doublings);

  read_rows(input.clauses, renamed, [&](auto& literals) { problem.add_clause(literals); });
  Clauses xors;
  read_rows(input.xors, renamed, [&](auto& literals) { xors.add(literals); });
  add_parities(problem, xors, gauss);
  return problem;
}

}  // namespace tnsat::cdp
