// Contraction in order of time: the blocks are applied to one dense state, in place.
#pragma once

#include "common/pages.hpp"
#include "tensor/circuits/blocks.hpp"
#include "tensor/circuits/questions.hpp"
#include "tensor/states/state_kernels.hpp"

namespace tnsat::circuits {

class StateVector {
 public:
  static constexpr int kMostQubits = 44;

  // The time that it takes one thread to make the state.
  static double seconds(const Blocks& blocks);

  // Parts of `cached_qubits` qubits take many blocks each, while they are in the cache.
  StateVector(const Blocks& blocks, std::string_view ket, int threads, int vector_bytes,
              int cached_qubits);

  // Appends the amplitude of each bra that the pattern stands for.
  void amplitudes(std::string_view pattern, std::vector<Complex>& values) const;
  double expectation(const Pauli& pauli) const;
  void sample(Shots& shots) const;
  // The norm of all amplitudes but that of 0…0.
  double rest() const;

 private:
  void prepare(std::string_view ket);
  void run_in_parts(const Blocks& blocks, int threads, int cached_qubits);
  size_t place(uint64_t index) const { return index + (index & -lanes_); }
  Complex at(uint64_t index) const { return {cells_[place(index)], cells_[place(index) + lanes_]}; }

  const StateKernels& kernels_;
  uint64_t lanes_;
  int qubits_, bits_;  // A state has at least one cell.
  Pages<double> cells_;
};

}  // namespace tnsat::circuits
