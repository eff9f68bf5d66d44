// The inner loops of a state vector and of a matrix product state. As with the executor's kernels,
// they are compiled once for each vector width, and only plain data crosses this boundary.
#pragma once

#include <cstdint>

namespace tnsat::circuits {

// A state is a series of cells: a vector of real parts, then one of imaginary parts. The lowest
// qubits are the lanes. A gate mixes the cells of a group, and for targets among the lanes also
// permuted copies of those cells.
struct GateCall {
  int cell_bits, lane_bits;  // How many of its targets are of each kind.
  uint64_t holes;            // The bits of a cell's number that a group fixes or spans.
  uint64_t first;            // The first cell of the first group.
  uint64_t offsets[64];      // Of the cells in a group.
  uint8_t flips[8];          // For each copy, the bits by which its lanes are permuted.
  // By the cell that is written, the cell that is read, and the copy. Each is a cell, or if it
  // `is_uniform` a real and an imaginary part.
  const double* weights;
  bool is_uniform;
};

// A row of a matrix has `length` real parts and then as many imaginary ones. It is a multiple of 8.
struct StateKernels {
  int lane_bits;
  void (*gate)(const GateCall& call, double* cells, uint64_t count);
  // Adds factors[j] times row j to `sum`. A factor's parts are `gap` apart, and factors `step`.
  void (*combine)(double* sum, const double* rows, int64_t count, int64_t length,
                  const double* factors, int64_t step, int64_t gap);
  // Takes from `row` its part along `unit`. Gives the two parts of the factor, and the squared norm
  // of what is left.
  void (*project)(double* row, const double* unit, int64_t length, double* results);
};

extern const StateKernels kStateKernels16, kStateKernels32, kStateKernels64;

// For a width in bytes that the processor has.
const StateKernels& state_kernels(int vector_bytes);

}  // namespace tnsat::circuits
