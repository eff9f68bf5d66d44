#include "tensor/states/sweep.hpp"

#include <bit>

namespace tnsat::circuits {

void Sweep::lay_out(const Block& block, uint64_t local, int lane_bits) {
  const int lanes = 1 << lane_bits;
  // A qubit's bit in the numbers of the part's cells, or 0 if it is outside.
  const auto cell_bit = [&](int qubit) -> uint64_t {
    const int place = std::popcount(local & ((uint64_t{1} << qubit) - 1));
    return (local >> qubit & 1) << place >> lane_bits;
  };
  cases_.assign(1, {0, 0, 0});
  weights_.clear();
  outer_ = call_.holes = call_.offsets[0] = call_.flips[0] = 0;
  call_.cell_bits = call_.lane_bits = 0;
  call_.is_uniform = true;
  const auto choose_by = [&](int qubit) {
    call_.holes |= cell_bit(qubit);
    outer_ |= (uint64_t{1} << qubit) & ~local;
  };
  const auto set = [&](Case& one, int qubit) {
    one.first |= cell_bit(qubit);
    one.corner |= (uint64_t{1} << qubit) & ~local;
  };

  int lane_mask = 0, lane_values = 0;
  for (const int control : block.controls) {
    if (const int qubit = qubit_of(control); qubit < lane_bits) {
      lane_mask |= 1 << qubit, lane_values |= (control >= 0) << qubit;
      call_.is_uniform = false;
    } else {
      choose_by(qubit);
      if (control >= 0) set(cases_[0], qubit);
    }
  }
  // What a cell of a group, a lane and a case each add to the number of a row of the matrix.
  int of_cell[64] = {0}, of_lane[8] = {}, of_case[64] = {0};
  for (int at = 0; at < std::ssize(block.targets); ++at) {
    const int qubit = block.targets[at];
    const bool keeps = block.diagonal >> at & 1;
    TNSAT_ASSERT(keeps || local >> qubit & 1);
    if (qubit < lane_bits) {
      call_.is_uniform = false;
      for (int lane = 0; lane < lanes; ++lane) of_lane[lane] |= (lane >> qubit & 1) << at;
      const int copies = keeps ? 0 : 1 << call_.lane_bits++;
      for (int copy = 0; copy < copies; ++copy)
        call_.flips[copies + copy] = call_.flips[copy] | 1 << qubit;
    } else if (keeps) {
      choose_by(qubit);
      for (size_t count = cases_.size(), one = 0; one < count; ++one) {
        set(cases_.emplace_back(Case(cases_[one])), qubit);
        of_case[count + one] = of_case[one] | 1 << at;
      }
    } else {
      call_.holes |= cell_bit(qubit);
      for (int count = 1 << call_.cell_bits++, cell = 0; cell < count; ++cell) {
        call_.offsets[count + cell] = call_.offsets[cell] | cell_bit(qubit);
        of_cell[count + cell] = of_cell[cell] | 1 << at;
      }
    }
  }

  const int side = 1 << call_.cell_bits, copies = 1 << call_.lane_bits;
  const int width = call_.is_uniform ? 1 : lanes;
  size_t kept = 0;
  for (size_t one = 0; one < cases_.size(); ++one) {
    const size_t start = cases_[one].weights = weights_.size();
    weights_.resize(start + 2 * width * side * side * copies);
    double* weight = &weights_[start];
    bool is_identity = true;
    for (int to = 0; to < side; ++to) {
      for (int from = 0; from < side * copies; ++from, weight += 2 * width) {
        const int flip = call_.flips[from & (copies - 1)];
        for (int lane = 0; lane < width; ++lane) {
          const int row = of_case[one] | of_cell[to] | of_lane[lane];
          const int column = of_case[one] | of_cell[from >> call_.lane_bits] | of_lane[lane ^ flip];
          const Complex idle{double(row == column)};
          const Complex entry = (lane & lane_mask) == lane_values ? block.entry(row, column) : idle;
          weight[lane] = entry.real, weight[width + lane] = entry.imag;
          is_identity &= entry == idle;
        }
      }
    }
    if (!is_identity) cases_[kept++] = cases_[one];
  }
  cases_.resize(kept);
}

void Sweep::apply(const StateKernels& kernels, double* cells, uint64_t count,
                  uint64_t corner) const {
  for (const Case& one : cases_) {
    if ((corner & outer_) != one.corner) continue;
    GateCall call = call_;
    call.first = one.first;
    call.weights = &weights_[one.weights];
    TNSAT_ASSERT(call.holes < count);
    kernels.gate(call, cells, count);
  }
}

}  // namespace tnsat::circuits
