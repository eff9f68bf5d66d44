// The indices of one pairwise contraction, as bits.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "common/assert.hpp"

namespace tnsat {

// Every tensor keeps its axes in one order, the index that is summed last in the lowest bit. So a
// step never transposes: it is told by which of its indices, in that order, each tensor has.
struct Shape {
  uint64_t a = 0, b = 0, c = 0;

  int indices() const { return std::popcount(a | b); }
  // For assertions: the indices are the lowest bits, and the result has none of its own.
  bool is_well_formed() const { return std::countr_one(a | b) == indices() && !(c & ~(a | b)); }
  int summed() const { return indices() - std::popcount(c); }

  // Vectors run along the lowest indices, so those must not be summed.
  static constexpr int kLaneBits = 4;
  static constexpr int kFewIndices = 8;
  bool suits_vectors() const { return indices() >= kFewIndices && std::countr_one(c) >= kLaneBits; }
  // The second half of a large step that had to: it only sums some of the lowest indices.
  bool sums_lanes() const {
    return indices() >= kFewIndices && b == 0 && a != c && (a ^ c) >> kLaneBits == 0;
  }
};

// The strides of a tensor that has no gaps.
struct Dense {
  int64_t operator[](int bit) const { return int64_t{1} << bit; }
};

// The axes of each tensor that a step runs over, if it takes the whole of them.
inline Shape all_axes(Shape shape) {
  const auto all = [](uint64_t mask) { return (uint64_t{1} << std::popcount(mask)) - 1; };
  return {all(shape.a), all(shape.b), all(shape.c)};
}

// Calls term(a, b, c) with the positions of the entries in each product of a step.
template <class Layout, class Term>
void for_each_term(Shape shape, Shape axes, const Layout& strides, Term&& term) {
  TNSAT_ASSERT(shape.is_well_formed());
  const int count = shape.indices();
  std::array<std::array<int64_t, 3>, 64> moves;
  // Counting up sets one bit and clears those below it: each tensor moves by a fixed amount.
  const std::array<uint64_t, 3> masks{shape.a, shape.b, shape.c};
  for (size_t tensor = 0; tensor < masks.size(); ++tensor) {
    int64_t below = 0;
    uint64_t rest = tensor == 0 ? axes.a : tensor == 1 ? axes.b : axes.c;
    for (int bit = 0; bit < count; ++bit) {
      const bool has = masks[tensor] >> bit & 1;
      const int64_t stride = has ? strides[std::countr_zero(rest)] : 0;
      if (has) rest &= rest - 1;
      moves[bit][tensor] = stride - below;
      below += stride;
    }
  }
  int64_t a = 0, b = 0, c = 0;
  for (uint64_t next = 1;; ++next) {
    TNSAT_ASSERT(a < strides[std::bit_width(axes.a)] && b < strides[std::bit_width(axes.b)] &&
                 c < strides[std::bit_width(axes.c)]);
    term(a, b, c);
    if (next >> count) return;
    const auto& by = moves[std::countr_zero(next)];
    a += by[0];
    b += by[1];
    c += by[2];
  }
}

}  // namespace tnsat
