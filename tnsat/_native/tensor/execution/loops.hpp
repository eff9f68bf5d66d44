// The loops round the kernels: one step, block by block, shared among the threads.
#pragma once

#include <map>
#include <vector>

#include "tensor/execution/blocking.hpp"
#include "tensor/execution/thread_pool.hpp"

namespace tnsat {

// The vector widths, in bytes, that this processor can run, the widest last.
std::vector<int> vector_widths();

// The tensors are laid out by `Strides`.
struct PairwiseStep {
  Ring ring;
  Shape shape;
  Shape axes;  // Which axes of each tensor the step's indices are.
  const void *a, *b;
  void* c;
  bool accumulates, completes;  // Other runs add to the same entries, before it or not after it.
  int64_t plane;                // From a real part to its imaginary part, in entries.
  double prime;
};

class Loops {
 public:
  Loops(int threads, int vector_bytes);

  // Contracts a step that suits vectors. Returns the size of the largest part in the result.
  double contract(PairwiseStep step);

  ThreadPool& pool() { return pool_; }

 private:
  Blocking blocking_of(const PairwiseStep& step, Tile tile);

  const Kernels* kernels_;
  ThreadPool pool_;
  std::map<std::array<uint64_t, 7>, Blocking> blockings_;
};

}  // namespace tnsat
