// From the arrays of a Python Formula to a Problem.
#pragma once

#include <map>
#include <optional>

#include "cdp/formula/problem.hpp"

namespace tnsat::cdp {

// With kExact, each variable's two weights are scaled to integers by their common denominator.
enum class Arithmetic { kExact, kBounded, kEstimated };

struct InputRows {
  std::span<const int32_t> values;
  std::span<const int64_t> offsets;
};

struct Input {
  Var variables;
  InputRows clauses, xors;
  std::optional<std::span<const int32_t>> projected;
  // By literal, in lowest terms; they may stop early.
  std::span<const int64_t> numerators, denominators;
  // By variable from 1: both weights, where the arrays lack one.
  std::map<Var, std::pair<Number, Number>> large;
  Arithmetic arithmetic;
  // If there is one, the literals weigh themselves, and the weights above play no part.
  Trace* trace = nullptr;
};

// The formula's value is the problem's divided by `denominator`.
Problem load(const Input& input, bool gauss, Product& denominator);

// The weights alone, by literal, and what a value under them is to be multiplied and divided by.
struct LiteralWeights {
  std::vector<Number> values;
  Number factor, denominator;
};
LiteralWeights load_weights(const Input& input);

}  // namespace tnsat::cdp
