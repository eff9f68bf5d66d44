// One block, laid out for the kernel that applies it to a state vector or to a part of one.
#pragma once

#include "tensor/circuits/blocks.hpp"
#include "tensor/states/state_kernels.hpp"

namespace tnsat::circuits {

class Sweep {
 public:
  // The part has the qubits in `local`, among them the lanes and all whose bits the block changes.
  void lay_out(const Block& block, uint64_t local, int lane_bits);

  // `corner` has the bits of the other qubits.
  void apply(const StateKernels& kernels, double* cells, uint64_t count, uint64_t corner) const;

 private:
  // The block where the qubits whose bits it keeps, lanes aside, have given values.
  struct Case {
    uint64_t corner, first;
    size_t weights;
  };

  GateCall call_;
  uint64_t outer_ = 0;  // The qubits outside the part that choose a case.
  std::vector<Case> cases_;
  std::vector<double> weights_;
};

}  // namespace tnsat::circuits
