#include "cdp/compiled/evaluation.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "common/cancellation.hpp"

namespace tnsat::cdp {

Evaluation::Evaluation(std::shared_ptr<const Nnf> nnf, std::vector<Number> weights, size_t memory)
    : nnf_(std::move(nnf)), meter_(memory), values_(std::move(weights)) {
  TNSAT_ASSERT(values_.size() == nnf_->literals());
  meter_.take(sizeof(Number) * size_t{nnf_->end()});
  values_.reserve(nnf_->end());
  for (Ref node = nnf_->literals(); node < nnf_->end(); ++node, Cancellation::step()) {
    meter_.take(HeapMeter::of(values_.emplace_back(computed(node))));
  }
}

Number Evaluation::computed(Ref node) const {
  if (nnf_->kind(node) == NodeKind::kConstant) return nnf_->constant(node);
  const std::span<const Ref> children = nnf_->children(node);
  if (nnf_->is_sum(node))
    return children.empty() ? Number() : values_[children[0]] + values_[children[1]];
  Number product = 1;
  for (const Ref child : children) {
    if (values_[child].is_zero()) return 0;
    if (!values_[child].is_one()) product *= values_[child];
  }
  return product;
}

void Evaluation::find_parents() {
  meter_.take(4 * (nnf_->edges() + nnf_->end()));
  std::vector<uint32_t> starts(size_t{nnf_->end()} + 1);
  for (Ref node = nnf_->literals(); node < nnf_->end(); ++node) {
    for (const Ref child : nnf_->children(node)) ++starts[child];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  parents_.resize(nnf_->edges());
  for (Ref node = nnf_->literals(); node < nnf_->end(); Cancellation::poll_at(++node)) {
    for (const Ref child : nnf_->children(node)) parents_[--starts[child]] = node;
  }
  is_stale_.resize(nnf_->end() / 64 + 1);
  parent_starts_ = std::move(starts);
}

Evaluation::Assumptions::Assumptions(Evaluation& evaluation, std::span<const Lit> literals)
    : evaluation_(evaluation) {
  if (literals.empty()) return;
  if (evaluation.parent_starts_.empty()) evaluation.find_parents();
  std::vector<uint64_t>& is_stale = evaluation.is_stale_;
  try {
    for (const Lit lit : literals) change(lit ^ 1, 0);
    for (size_t word = 0; word < is_stale.size(); ++word) {
      while (is_stale[word]) {
        const Ref node = Ref(64 * word + std::countr_zero(is_stale[word]));
        is_stale[word] &= is_stale[word] - 1;
        change(node, evaluation.computed(node));
        Cancellation::step();
      }
    }
  } catch (...) {
    std::ranges::fill(is_stale, 0);
    retract();
    throw;
  }
}

void Evaluation::Assumptions::change(Ref ref, Number value) {
  Evaluation& own = evaluation_;
  if (own.values_[ref].is_zero() && value.is_zero()) return;
  old_.emplace_back(ref, std::move(value));
  std::swap(old_.back().second, own.values_[ref]);
  own.meter_.take(sizeof old_.back() + HeapMeter::of(own.values_[ref]));
  for (uint32_t at = own.parent_starts_[ref]; at < own.parent_starts_[ref + 1]; ++at) {
    own.is_stale_[own.parents_[at] / 64] |= uint64_t{1} << own.parents_[at] % 64;
  }
}

void Evaluation::Assumptions::retract() {
  for (auto& [ref, value] : old_) {
    evaluation_.meter_.give(sizeof old_.back() + HeapMeter::of(evaluation_.values_[ref]));
    evaluation_.values_[ref] = std::move(value);
  }
  old_.clear();
}

// A node's outer value is the sum of what multiplies it on the ways up to the root. Each term of
// the total has one literal of each variable, so a literal's marginal is its outer value times its
// own.
std::vector<Number> Evaluation::marginals() const {
  const Nnf& nnf = *nnf_;
  HeapMeter meter = meter_;
  meter.take(sizeof(Number) * size_t{nnf.end()});
  std::vector<Number> outer(nnf.end());  // For a literal, its marginal so far.
  const auto add = [&](Ref ref, const Number& term) {
    meter.give(HeapMeter::of(outer[ref]));
    outer[ref] += term;
    meter.take(HeapMeter::of(outer[ref]));
  };
  add(nnf.root(), nnf.root() < nnf.literals() ? total() : 1);
  std::array<Ref, Trace::kMostFactors> nodes;
  std::array<Number, Trace::kMostFactors> after;  // The product of the nodes that follow each.
  for (Ref node = nnf.end(); node-- > nnf.literals(); Cancellation::step()) {
    Number own = std::exchange(outer[node], 0);
    meter.give(HeapMeter::of(own));
    if (own.is_zero()) continue;
    const std::span<const Ref> children = nnf.children(node);
    if (nnf.is_sum(node)) {
      for (const Ref child : children)
        child < nnf.literals() ? add(child, own * values_[child]) : add(child, own);
      continue;
    }
    size_t count = 0;
    for (const Ref child : children) {
      if (child >= nnf.literals()) nodes[count++] = child;
    }
    if (count < children.size()) {
      const Number whole = own * values_[node];
      for (const Ref child : children) {
        if (child >= nnf.literals()) continue;
        if (!whole.is_zero()) add(child, whole);
        if (count && !values_[child].is_one()) own *= values_[child];
      }
    }
    for (size_t at = count; at-- > 0;)
      after[at] = at + 1 < count ? after[at + 1] * values_[nodes[at + 1]] : 1;
    for (size_t at = 0; at < count; ++at) {
      after[at].is_one() ? add(nodes[at], own) : add(nodes[at], own * after[at]);
      if (at + 1 < count) own *= values_[nodes[at]];
    }
  }
  outer.resize(nnf.literals());
  return outer;
}

}  // namespace tnsat::cdp
