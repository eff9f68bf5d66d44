// How a step is cut into blocks. A block is a set of the step's indices, for which the parts of all
// three tensors fit the second cache together with those of the next block.
#pragma once

#include "tensor/execution/kernels.hpp"
#include "tensor/planning/shape.hpp"

namespace tnsat {

// The indices above the lanes, as masks, by the tensors that have them.
struct Kinds {
  Kinds(Shape shape, int lane_bits)
      : lanes((uint64_t{1} << lane_bits) - 1),
        rows(shape.c & ~shape.b & ~lanes),
        columns(shape.c & ~shape.a & ~lanes),
        batch(shape.a & shape.b & shape.c & ~lanes),
        terms((shape.a | shape.b) & ~shape.c) {}

  uint64_t lanes, rows, columns, batch, terms;
};

// The lowest `count` members, or all.
inline uint64_t lowest(uint64_t mask, int count) {
  uint64_t rest = mask;
  while (count-- > 0) rest &= rest - 1;
  return mask ^ rest;
}

struct Blocking {
  uint64_t inside;
  // Of the blocks of one sum, which come together, those of neighbouring rows or columns follow.
  bool rows_first;
  bool fetches;  // The tensors do not all fit the cache.
  bool bypass;   // The result is written once, and is too large to be kept in any cache.
};

// The blocks hold whole tiles, and move the least memory in the longest runs.
Blocking choose_blocking(Shape shape, Shape axes, const Kernels& kernels, Tile tile);

}  // namespace tnsat
