#include "cdp/compiled/models.hpp"

#include <bit>
#include <cmath>

#include "common/cancellation.hpp"

namespace tnsat::cdp {
namespace {

// Whether a number drawn evenly from below `total` is at least `first`. Its limbs are drawn from
// the top, only until that is settled.
bool falls_past(std::span<const Limb> first, std::span<const Limb> total, std::mt19937_64& random) {
  const int spare = std::countl_zero(total.back());
  while (true) {
    int to_first = 0, to_total = 0;
    for (size_t at = total.size(); at-- > 0 && to_total <= 0 && !(to_first && to_total);) {
      const Limb drawn = random() >> (at + 1 == total.size() ? spare : 0);
      const Limb bound = at < first.size() ? first[at] : 0;
      if (!to_first) to_first = (drawn > bound) - (drawn < bound);
      if (!to_total) to_total = (drawn > total[at]) - (drawn < total[at]);
    }
    if (to_total < 0) return to_first >= 0;
  }
}

double log2_of(const Number& number) {
  const Bounded near = number.rounded();
  return number.is_zero() ? -INFINITY : std::log2(near.real) + double(near.exponent);
}

std::vector<bool> possible_nodes(const Nnf& nnf, std::span<const Lit> ruled_out) {
  std::vector<bool> is_possible(nnf.end(), true);
  for (const Lit lit : ruled_out) is_possible[lit] = false;
  for (Ref node = nnf.literals(); node < nnf.end(); Cancellation::poll_at(++node)) {
    size_t count = 0;
    for (const Ref child : nnf.children(node)) count += is_possible[child];
    is_possible[node] = nnf.is_sum(node) ? count > 0 : count == nnf.children(node).size();
  }
  return is_possible;
}

}  // namespace

Descent::Descent(const Nnf& nnf) : nnf_(nnf), columns_(nnf.variables()) {
  TNSAT_ASSERT(!nnf.has_constants());
  for (uint32_t column = 0; column < nnf.counted().size(); ++column)
    columns_[nnf.counted()[column]] = column;
}

template <class Choose>
void Descent::append(ModelBits& models, Choose choose) {
  const size_t start = models.size();
  models.resize(start + nnf_.counted().size());
  size_t found = 0;
  const auto visit = [&](Ref ref) {
    if (ref >= nnf_.literals()) return stack_.push_back(ref);
    models[start + columns_[var_of(ref)]] = ref & 1, ++found;
  };
  for (visit(nnf_.root()); !stack_.empty();) {
    const Ref node = stack_.back();
    stack_.pop_back();
    if (nnf_.is_sum(node)) {
      visit(nnf_.children(node)[choose(node)]);
    } else {
      for (const Ref child : nnf_.children(node)) visit(child);
    }
  }
  TNSAT_ASSERT(found == nnf_.counted().size());
  Cancellation::step();
}

ModelBits sample(const Evaluation& evaluation, size_t count, std::mt19937_64& random) {
  const Nnf& nnf = evaluation.nnf();
  TNSAT_ASSERT(!evaluation.total().is_zero());
  Descent descent(nnf);
  ModelBits models;
  while (count--) {
    descent.append(models, [&](Ref sum) -> bool {
      const Number &first = evaluation[nnf.children(sum)[0]], &total = evaluation[sum];
      if (first.is_zero() || evaluation[nnf.children(sum)[1]].is_zero()) return first.is_zero();
      if (total.integer())
        return falls_past(first.integer()->limbs(), total.integer()->limbs(), random);
      const Bounded part = first.rounded(), whole = total.rounded();
      const int shift = int(std::max<int64_t>(part.exponent - whole.exponent, -2000));
      return double(random() >> 11) * 0x1p-53 >= std::ldexp(part.real / whole.real, shift);
    });
  }
  return models;
}

// Logarithms find the terms that may be the best, and only those are weighed exactly.
std::optional<std::pair<ModelBits, Number>> best_model(const Nnf& nnf,
                                                       const std::vector<Number>& weights,
                                                       std::span<const Lit> ruled_out) {
  const std::vector<bool> is_possible = possible_nodes(nnf, ruled_out);
  if (!is_possible[nnf.root()]) return std::nullopt;
  std::vector<double> scores(nnf.end());
  double sizes = 1;
  for (Lit lit = 0; lit < nnf.literals(); ++lit) {
    scores[lit] = is_possible[lit] ? log2_of(weights[lit]) : -INFINITY;
    if (std::isfinite(scores[lit])) sizes += std::abs(scores[lit]) + 1;
  }
  const double margin = sizes * (nnf.variables() + 8.0) * 0x1p-50;
  for (Ref node = nnf.literals(); node < nnf.end(); Cancellation::poll_at(++node)) {
    scores[node] = nnf.is_sum(node) ? -INFINITY : 0;
    for (const Ref child : nnf.children(node)) {
      scores[node] =
          nnf.is_sum(node) ? std::max(scores[node], scores[child]) : scores[node] + scores[child];
    }
  }
  const auto is_candidate = [&](Ref node, Ref child) {
    return !nnf.is_sum(node) || (is_possible[child] && scores[child] >= scores[node] - margin);
  };
  std::vector<uint32_t> readers(nnf.end());
  readers[nnf.root()] = 1;
  for (Ref node = nnf.end(); node-- > nnf.literals();) {
    for (const Ref child : nnf.children(node))
      readers[child] += readers[node] && is_candidate(node, child);
  }
  std::vector<Integer> values(nnf.end());
  std::vector<bool> takes_second(nnf.end());
  for (Lit lit = 0; lit < nnf.literals(); ++lit) values[lit] = *weights[lit].integer();
  for (Ref node = nnf.literals(); node < nnf.end(); ++node, Cancellation::step()) {
    if (!readers[node]) continue;
    const std::span<const Ref> children = nnf.children(node);
    if (nnf.is_sum(node)) {
      takes_second[node] = !is_candidate(node, children[0]) ||
                           (is_candidate(node, children[1]) &&
                            (values[children[0]] + -values[children[1]]).negative());
      values[node] = values[children[takes_second[node]]];
    } else {
      values[node] = 1;
      for (const Ref child : children) values[node] *= values[child];
    }
    for (const Ref child : children) {
      if (is_candidate(node, child) && --readers[child] == 0) values[child] = 0;
    }
  }
  ModelBits model;
  Descent(nnf).append(model, [&](Ref sum) -> bool { return takes_second[sum]; });
  return std::pair(std::move(model), Number(values[nnf.root()]));
}

Enumeration::Enumeration(std::shared_ptr<const Nnf> nnf, std::span<const Lit> ruled_out)
    : nnf_(std::move(nnf)),
      descent_(*nnf_),
      is_possible_(possible_nodes(*nnf_, ruled_out)),
      is_over_(!is_possible_[nnf_->root()]) {}

// The choices count up like an odometer, whose later wheels depend on the earlier ones.
std::pair<ModelBits, size_t> Enumeration::next(size_t count) {
  ModelBits models;
  size_t found = 0;
  for (; found < count && !is_over_; ++found) {
    size_t wheel = 0;
    descent_.append(models, [&](Ref sum) -> bool {
      const std::span<const Ref> terms = nnf_->children(sum);
      if (!is_possible_[terms[0]] || !is_possible_[terms[1]]) return !is_possible_[terms[0]];
      if (wheel == choices_.size()) choices_.push_back(false);
      return choices_[wheel++];
    });
    while (!choices_.empty() && choices_.back()) choices_.pop_back();
    if (!(is_over_ = choices_.empty())) choices_.back() = true;
  }
  return {std::move(models), found};
}

}  // namespace tnsat::cdp
