#include "cdp/numbers/trace.hpp"

#include <algorithm>

namespace tnsat::cdp {

Trace::Trace(uint32_t variables, size_t memory)
    : variables_(variables),
      most_words_(std::min(std::max<size_t>(memory / 4, 2), UINT32_MAX - 2 * size_t{variables})) {
  add(NodeKind::kProduct, {});
  add(NodeKind::kSum, {});
}

// A node is a word with its kind and length, and then its children. None spans two segments.
Ref Trace::add(NodeKind kind, std::span<const Ref> words) {
  size_t first, last;
  do {
    first = used_.fetch_add(1 + words.size(), std::memory_order_relaxed);
    last = first + words.size();
    if (last >= most_words_) throw std::bad_alloc();
  } while (first >> kSegmentBits != last >> kSegmentBits);
  if (auto& start = starts_[first >> kSegmentBits]; !start.load(std::memory_order_acquire)) {
    const std::lock_guard lock(mutex_);
    if (!start)
      start = segments_.emplace_back(std::min(most_words_, size_t{1} << kSegmentBits)).data();
  }
  const Ref node = Ref(2 * size_t{variables_} + first);
  uint32_t* const to = place(node);
  to[0] = uint32_t(4 * words.size()) + uint32_t(kind);
  std::ranges::copy(words, to + 1);
  return node;
}

Ref Trace::product(std::span<Ref> factors) {
  size_t count = 0;
  for (const Ref factor : factors) {
    if (factor == falsity()) return factor;
    if (factor != truth()) factors[count++] = factor;
  }
  while (count > kMostFactors) {
    size_t groups = 0;
    for (size_t at = 0; at < count; at += kMostFactors) {
      factors[groups++] = product(factors.subspan(at, std::min(kMostFactors, count - at)));
    }
    count = groups;
  }
  return count > 1 ? add(NodeKind::kProduct, factors.first(count)) : count ? factors[0] : truth();
}

Ref Trace::sum(Ref first, Ref second) {
  if (first == falsity() || second == falsity()) return first == falsity() ? second : first;
  return add(NodeKind::kSum, std::array{first, second});
}

Ref Trace::constant(const Integer& value) {
  if (value.is_zero() || value.is_one()) return value.is_zero() ? falsity() : truth();
  const bool is_minus_one = value == Integer(-1);
  std::unique_lock lock(mutex_);
  if (is_minus_one && minus_one_) return minus_one_;
  const Ref number = Ref(constants_.size());
  constants_.push_back(value);
  lock.unlock();
  const Ref node = add(NodeKind::kConstant, {&number, 1});
  lock.lock();
  if (is_minus_one) minus_one_ = node;
  return node;
}

}  // namespace tnsat::cdp
