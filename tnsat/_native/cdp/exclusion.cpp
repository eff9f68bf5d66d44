#include "exclusion.hpp"

#include <algorithm>
#include <bit>
#include <random>

#include "clock.hpp"

namespace cdp {
namespace {

constexpr size_t kMostClauses = 16384, kMostVariables = 8192;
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

}  // namespace

bool Exclusion::fits(const Problem& problem) {
  return problem.clauses.size() <= kMostClauses && problem.variables() <= kMostVariables &&
         std::ranges::count(problem.hidden, true) == 0;
}

Exclusion::Exclusion(const Problem& problem)
    : problem_(problem),
      variable_words_(problem.variables() / 64 + 1),
      clause_words_(problem.clauses.size() / 64 + 1),
      variables_(problem.clauses.size() * variable_words_),
      compatible_(problem.clauses.size() * clause_words_),
      covered_((problem.variables() + 2) * variable_words_),
      candidates_((problem.variables() + 2) * clause_words_),
      weights_(problem.variables() + 2, 1),
      tally_(problem.variables() + 1),
      sums_(problem.variables() + 2) {
  const size_t clauses = problem.clauses.size();
  std::vector<uint64_t> holders(problem.weights.size() * clause_words_);
  for (size_t index = 0; index < clauses; ++index) {
    flip(candidates(0), index);
    for (Lit lit : problem.clauses[index]) {
      flip(row(variables_, index, variable_words_), var_of(lit));
      flip(row(holders, lit, clause_words_), index);
    }
  }
  std::vector<uint64_t> later(candidates(0).begin(), candidates(0).end());
  for (size_t index = 0; index < clauses; ++index) {
    Clock::poll_at(index);
    flip(later, index);
    const Bits others = row(compatible_, index, clause_words_);
    std::ranges::copy(later, others.begin());
    for (Lit lit : problem.clauses[index]) {
      const Bits clashing = row(holders, lit ^ 1, clause_words_);
      for (size_t word = 0; word < clause_words_; ++word) others[word] &= ~clashing[word];
    }
  }
  for (Var var = 0; var < problem.variables(); ++var) is_plain_ &= problem.is_plain(var);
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
// set, or 0 if all the terms from there on cancel: they do, in pairs, if some candidate is false
// already. That also means that each depth sets a new variable.
inline size_t Exclusion::extend(size_t depth, size_t clause) {
  const size_t words = variable_words_;
  uint64_t* const set = covered(depth + 1).data();
  size_t size = 0;
  for (size_t word = 0; word < words; ++word) {
    set[word] = covered(depth)[word] | variables_[clause * words + word];
    size += std::popcount(set[word]);
  }
  for (size_t word = 0; word < clause_words_; ++word) {
    uint64_t left = candidates(depth)[word] & compatible_[clause * clause_words_ + word];
    for (candidates(depth + 1)[word] = left; left; left &= left - 1) {
      const uint64_t* own = &variables_[(64 * word + std::countr_zero(left)) * words];
      uint64_t open = own[0] & ~set[0];
      for (size_t i = 1; i < words && !open; ++i) open = own[i] & ~set[i];
      if (!open) return 0;
    }
  }
  return size;
}

void Exclusion::add_term(size_t depth, size_t clause) {
  Number term = weights_[depth - 1] * -1;
  for (Lit lit : problem_.clauses[clause]) {
    if (!has(covered(depth - 1), var_of(lit))) term *= problem_.weights[lit ^ 1];
  }
  weights_[depth] = term;
  for (size_t byte = 0; 8 * byte < problem_.variables(); ++byte) {
    term *= free_weights_[256 * byte + (covered(depth)[byte / 8] >> byte % 8 * 8 & 255)];
  }
  sums_[depth] = std::move(term);
}

std::optional<Number> Exclusion::advance() {
  if (!is_plain_ && free_weights_.empty()) tabulate_free_weights();
  const uint64_t terms_per_poll = is_plain_ ? 4096 : 16;
  while (true) {
    const size_t clause = pop_lowest(candidates(depth_));
    if (clause == kNone) {
      if (depth_ == 0) return total();
      if (!is_plain_) sums_[depth_ - 1] += sums_[depth_];
      --depth_;
      continue;
    }
    if (const size_t size = extend(depth_, clause)) {
      tally_[size] += ++depth_ % 2 ? -1 : 1;
      if (!is_plain_) add_term(depth_, clause);
    }
    if ((++terms_ & (terms_per_poll - 1)) == 0 && Clock::poll()) return std::nullopt;
  }
}

Number Exclusion::total() {
  if (is_plain_) {
    Integer sum = 1;
    for (int64_t terms : std::span(tally_).subspan(1)) sum = sum + sum + terms;
    return sum;
  }
  Product everything;
  for (Var var = 0; var < problem_.variables(); ++var) everything *= problem_.free_weight(var);
  return everything.take() + sums_[0];
}

// Most terms lie under the early candidates, which have the most left to combine with. So a descent
// favours those, each twice as much as the one an eighth of the way further on.
double Exclusion::estimate() {
  std::mt19937_64 random;
  double sum = 0;
  for (int descent = 0; descent < kDescents; ++descent) {
    double paths = 1;
    for (size_t depth = 0; const size_t choices = count(candidates(depth)); ++depth) {
      sum += paths * double(choices);
      const double ratio = std::exp2(-std::min(0.5, 8 / double(choices)));
      const double mass = 1 - std::pow(ratio, choices), draw = double(random() >> 11) * 0x1p-53;
      const size_t pick = std::min(choices - 1, size_t(std::log1p(-draw * mass) / std::log(ratio)));
      paths *= mass / (std::pow(ratio, pick) * (1 - ratio));
      std::vector<uint64_t> left(candidates(depth).begin(), candidates(depth).end());
      for (size_t skipped = 0; skipped < pick; ++skipped) pop_lowest(left);
      if (paths > 1e30 || !extend(depth, pop_lowest(left))) break;
    }
    if (sum > 1e24) break;
  }
  expected_terms_ = 1 + sum / kDescents;
  const size_t products = problem_.variables() / 8 + problem_.clauses[0].size();
  return expected_terms_ *
         double(8 + variable_words_ + clause_words_ + (is_plain_ ? 0 : 20 * products));
}

double Exclusion::done() const { return std::min(0.99, double(terms_) / expected_terms_); }

}  // namespace cdp
