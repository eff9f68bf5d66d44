#include "cdp/search/exclusion.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <random>

#include "common/cancellation.hpp"

namespace tnsat::cdp {
namespace {

constexpr size_t kMostClauses = 16384, kMostWeightedVariables = 8192;
constexpr size_t kMostTableBits = size_t{1} << 28;
constexpr int kDescents = 200;

bool has(std::span<const uint64_t> bits, size_t index) {
  return bits[index / 64] >> index % 64 & 1;
}
void flip(std::span<uint64_t> bits, size_t index) { bits[index / 64] ^= uint64_t{1} << index % 64; }

// Removes the lowest member and returns it, or kNone.
size_t pop_lowest(std::span<uint64_t> bits) {
  for (size_t word = 0; word < bits.size(); ++word) {
    if (!bits[word]) continue;
    const size_t index = 64 * word + std::countr_zero(bits[word]);
    bits[word] &= bits[word] - 1;
    return index;
  }
  return kNone;
}

size_t count(std::span<const uint64_t> bits) {
  size_t members = 0;
  for (uint64_t word : bits) members += std::popcount(word);
  return members;
}

bool is_unweighted(const Problem& problem) {
  return std::ranges::all_of(problem.weights, &Number::is_one);
}

// Each depth takes a clause and sets a new variable.
size_t depths(const Problem& problem) {
  return 2 + std::min<size_t>(problem.variables(), problem.clauses.size());
}

}  // namespace

bool Exclusion::fits(const Problem& problem) {
  const size_t clauses = problem.clauses.size(), variables = problem.variables();
  return clauses > 0 && clauses <= kMostClauses && (clauses + 64) * variables <= kMostTableBits &&
         std::ranges::count(problem.existential, true) == 0 &&
         (variables <= kMostWeightedVariables || is_unweighted(problem));
}

Exclusion::Exclusion(const Problem& problem)
    : problem_(problem),
      variable_words_((problem.variables() + 63) / 64),
      clause_words_((problem.clauses.size() + 63) / 64),
      is_plain_(is_unweighted(problem)),
      variables_(problem.clauses.size() * variable_words_),
      positives_(variables_.size()),
      compatible_(problem.clauses.size() * clause_words_, ~uint64_t{0}),
      holders_(problem.weights.size() * clause_words_),
      covered_(depths(problem) * variable_words_),
      candidates_(depths(problem) * clause_words_),
      weights_(depths(problem), 1),
      chosen_(depths(problem)),
      forced_(problem.variables()),
      tally_(problem.variables() + 1),
      sums_(depths(problem)) {
  TNSAT_ASSERT(fits(problem));
  const size_t clauses = problem.clauses.size();
  for (size_t index = 0; index < clauses; ++index) {
    flip(candidates(0), index);
    for (Lit lit : problem.clauses[index]) {
      flip(row(variables_, index, variable_words_), var_of(lit));
      if (lit % 2) flip(row(positives_, index, variable_words_), var_of(lit));
      flip(row(holders_, lit, clause_words_), index);
    }
  }
  for (size_t index = 0; index < clauses; ++index) {
    Cancellation::poll_at(index);
    const Bits others = row(compatible_, index, clause_words_);
    for (Lit lit : problem.clauses[index]) {
      const Bits clashing = row(holders_, lit ^ 1, clause_words_);
      for (size_t word = 0; word < clause_words_; ++word) others[word] &= ~clashing[word];
    }
  }
}

void Exclusion::tabulate_free_weights() {
  for (Var first = 0; first < problem_.variables(); first += 8) {
    free_weights_.resize(free_weights_.size() + 256, 1);
    Number* const table = &free_weights_.back() - 255;
    for (unsigned set = 255; set--;) {
      const Var var = first + std::countr_one(set);
      table[set] = table[set | (set + 1)];
      if (var < problem_.variables()) table[set] *= problem_.free_weight(var);
    }
  }
}

// Adds a clause to the set at `depth`, writing the next depth. Returns how many variables are then
// set, or 0 if the terms from there on cancel, as they do in pairs if a candidate is false already.
// The two branches of a candidate with one open literal differ by the terms where that is true, so
// it is set instead: absorption, which here is unit propagation.
template <size_t kVariableWords, size_t kClauseWords>
inline size_t Exclusion::extend(size_t depth, size_t clause) {
  const size_t words = kVariableWords ? kVariableWords : variable_words_;
  const size_t clause_words = kClauseWords ? kClauseWords : clause_words_;
  TNSAT_ASSERT(depth + 1 < weights_.size() && clause < problem_.clauses.size());
  TNSAT_ASSERT(words == variable_words_ && clause_words == clause_words_);
  uint64_t* __restrict const set = &covered_[(depth + 1) * words];
  uint64_t* __restrict const left = &candidates_[(depth + 1) * clause_words];
  for (size_t i = 0; i < words; ++i) set[i] = (set - words)[i] | variables_[clause * words + i];
  for (size_t i = 0; i < clause_words; ++i) {
    left[i] = (left - clause_words)[i] & compatible_[clause * clause_words + i];
  }
  forced_count_ = 0;
  for (size_t word = 0; word < clause_words; ++word) {
    for (uint64_t bits = left[word]; bits; bits &= bits - 1) {
      const size_t first = (64 * word + std::countr_zero(bits)) * words;
      int open = 0;
      for (size_t i = 0; i < words; ++i) open += std::popcount(variables_[first + i] & ~set[i]);
      if (open > 1) continue;
      if (open == 0) return 0;
      size_t at = 0;
      while (!(variables_[first + at] & ~set[at])) ++at;
      const uint64_t bit = variables_[first + at] & ~set[at];
      const Lit lit = 2 * Lit(64 * at + std::countr_zero(bit)) + bool(positives_[first + at] & bit);
      TNSAT_ASSERT(forced_count_ < forced_.size());
      forced_[forced_count_++] = lit;
      set[at] |= bit;
      for (size_t i = 0; i < clause_words; ++i) left[i] &= ~holders_[lit * clause_words + i];
      word = -1;  // start again
      break;
    }
  }
  size_t size = 0;
  for (size_t i = 0; i < words; ++i) size += std::popcount(set[i]);
  return size;
}

// After `extend` to this depth.
void Exclusion::weigh(size_t depth, size_t clause) {
  factors_ *= weights_[depth - 1];
  factors_ *= -1;
  for (Lit lit : problem_.clauses[clause]) {
    if (!has(covered(depth - 1), var_of(lit))) factors_ *= problem_.weights[lit ^ 1];
  }
  for (Lit lit : std::span(forced_).first(forced_count_)) factors_ *= problem_.weights[lit];
  weights_[depth] = factors_.take();
}

Number Exclusion::term(size_t depth) {
  factors_ *= weights_[depth];
  for (size_t byte = 0; 8 * byte < problem_.variables(); ++byte) {
    factors_ *= free_weights_[256 * byte + (covered(depth)[byte / 8] >> byte % 8 * 8 & 255)];
  }
  return factors_.take();
}

// The term of the set at this depth itself, with no further clause.
void Exclusion::add_own_term(size_t depth, int sign) {
  tally_[count(covered(depth))] += depth % 2 ? -sign : sign;
  if (!is_plain_) sums_[depth] += term(depth) * sign;
}

void Exclusion::start(std::vector<Lit> literals) {
  TNSAT_ASSERT(depth_ == 0 && !has_begun_);
  cube_ = std::move(literals);
  kept_ = 1;
}

// Folds the cube into depth 0. Returns false if its value is zero.
bool Exclusion::begin_cube() {
  std::ranges::fill(tally_, 0);
  std::ranges::fill(covered(0), 0);
  std::ranges::fill(candidates(0), 0);
  for (size_t clause = 0; clause < problem_.clauses.size(); ++clause) flip(candidates(0), clause);
  std::vector<uint64_t> possible(candidates(0).begin(), candidates(0).end());
  for (Lit lit : cube_) flip(candidates(0), var_of(lit) - problem_.variables());
  weights_[0] = sign_ = 1;
  sums_[0] = base_ = 0;
  for (Lit lit : cube_) {
    const size_t clause = var_of(lit) - problem_.variables();
    TNSAT_ASSERT(clause < problem_.clauses.size() && !has(candidates(0), clause));
    if (lit % 2 == 0) continue;
    if (!has(possible, clause) || !extend<0, 0>(0, clause)) return false;
    for (size_t word = 0; word < clause_words_; ++word) {
      possible[word] &= compatible_[clause * clause_words_ + word];
      for (Lit forced : std::span(forced_).first(forced_count_)) {
        possible[word] &= ~holders_[forced * clause_words_ + word];
      }
    }
    if (!is_plain_) weigh(1, clause), weights_[0] = weights_[1];
    sign_ = -sign_;
    std::ranges::copy(covered(1), covered(0).begin());
    std::ranges::copy(candidates(1), candidates(0).begin());
  }
  base_candidates_.assign(candidates(0).begin(), candidates(0).end());
  add_own_term(0, 1);
  return true;
}

// Gives away the sets that lack the clause chosen at the base, and have none of the earlier ones.
std::optional<Cube> Exclusion::give_away() {
  if (base_ >= depth_) return std::nullopt;
  const size_t clause = chosen_[base_];
  for (size_t earlier; (earlier = pop_lowest(base_candidates_)) < clause;) {
    cube_.push_back(negative(problem_.variables() + Var(earlier)));
  }
  cube_.push_back(negative(problem_.variables() + Var(clause)));
  const Cube piece{cube_, kept_ * std::exp2(-8 / double(8 + count(candidates(base_))))};
  cube_.back() ^= 1;
  kept_ -= piece.share;
  add_own_term(base_, -1);
  const Bits next = candidates(base_ + 1);
  base_candidates_.assign(next.begin(), next.end());
  extend<0, 0>(base_, clause);
  std::ranges::swap_ranges(next, base_candidates_);
  std::ranges::fill(candidates(base_++), 0);
  return piece;
}

template <size_t kVariableWords, size_t kClauseWords>
bool Exclusion::enumerate() {
  const size_t clause_words = kClauseWords ? kClauseWords : clause_words_;
  const uint64_t terms_per_poll = between_polls(is_plain_ && variable_words_ < 64 ? 4096 : 16);
  while (true) {
    const size_t clause = pop_lowest(row(candidates_, depth_, clause_words));
    if (clause == kNone) {
      if (depth_ == 0) return true;
      if (!is_plain_) sums_[depth_ - 1] += sums_[depth_];
      --depth_;
      continue;
    }
    if (const size_t size = extend<kVariableWords, kClauseWords>(depth_, clause)) {
      chosen_[depth_] = uint32_t(clause);
      tally_[size] += ++depth_ % 2 ? -1 : 1;
      if (!is_plain_) weigh(depth_, clause), sums_[depth_] = term(depth_);
    }
    if ((++terms_ & (terms_per_poll - 1)) == 0 && Cancellation::poll()) return false;
  }
}

std::optional<Number> Exclusion::advance() {
  if (!is_plain_ && free_weights_.empty()) tabulate_free_weights();
  if (!has_begun_ && !begin_cube()) return 0;
  const bool finished = variable_words_ == 1 && clause_words_ == 1   ? enumerate<1, 1>()
                        : variable_words_ == 1                       ? enumerate<1, 0>()
                        : variable_words_ == 2 && clause_words_ == 2 ? enumerate<2, 2>()
                        : variable_words_ == 2                       ? enumerate<2, 0>()
                                                                     : enumerate<0, 0>();
  has_begun_ = !finished;
  return finished ? std::optional(total()) : std::nullopt;
}

Number Exclusion::total() {
  if (!is_plain_) return sums_[0];
  Integer sum = tally_[0];
  size_t last = 0;
  for (size_t size = 1; size < tally_.size(); ++size) {
    if (!tally_[size] && size + 1 < tally_.size()) continue;
    Cancellation::poll_at(size);
    sum = sum * Integer::power_of_two(size - std::exchange(last, size)) + tally_[size];
  }
  return sum * sign_;
}

// Most terms lie under the early candidates, which have the most left to combine with. So a descent
// favours those, each twice as much as the one an eighth of the way further on.
double Exclusion::estimate() {
  std::mt19937_64 random;
  const std::vector<uint64_t> all(candidates(0).begin(), candidates(0).end());
  double sum = 0;
  int descents = 0;
  // A small count is not worth estimating closely.
  for (; descents < kDescents && (descents < 4 || sum > 20.0 * descents * descents); ++descents) {
    double paths = 1;
    for (size_t depth = 0; const size_t choices = count(candidates(depth)); ++depth) {
      sum += paths * double(choices);
      const double ratio = std::exp2(-std::min(0.5, 8 / double(choices)));
      const double mass = 1 - std::pow(ratio, choices), draw = double(random() >> 11) * 0x1p-53;
      const size_t pick = std::min(choices - 1, size_t(std::log1p(-draw * mass) / std::log(ratio)));
      paths *= mass / (std::pow(ratio, pick) * (1 - ratio));
      // The candidates before the one picked have had their turn.
      size_t skipped = 0;
      for (uint64_t& word : candidates(depth)) {
        if (skipped + std::popcount(word) > pick) break;
        skipped += std::popcount(std::exchange(word, 0));
      }
      for (; skipped < pick; ++skipped) pop_lowest(candidates(depth));
      if (paths > 1e30 || !extend<0, 0>(depth, pop_lowest(candidates(depth)))) break;
    }
    std::ranges::copy(all, candidates(0).begin());
    if (sum > 1e24) break;
    Cancellation::poll();
  }
  expected_terms_ = 1 + sum / std::max(descents, 1);
  const size_t products = problem_.variables() / 8 + problem_.clauses[0].size();
  return expected_terms_ *
         double(8 + variable_words_ + clause_words_ + (is_plain_ ? 0 : 20 * products));
}

}  // namespace tnsat::cdp
