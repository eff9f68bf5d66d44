// What can be asked of a state, in any of its forms.
#pragma once

#include <random>
#include <string>
#include <vector>

#include "tensor/circuits/angle.hpp"

namespace tnsat::circuits {

// A letter X, Y or Z for each of some qubits, which ascend.
using Pauli = std::pair<std::vector<int>, std::string>;

// In a bra, this stands for 0 and then 1. The first such qubit changes slowest.
constexpr char kOpen = '*';

// Bit strings, each ended by a line break. A state's qubit q is written at `columns[q]`, and the
// other columns are as in `pattern`.
class Shots {
 public:
  Shots(size_t count, const std::string& pattern, std::vector<int> columns, uint64_t seed)
      : count_(count), width_(pattern.size() + 1), columns_(std::move(columns)), random_(seed) {
    text.reserve(count * width_);
    for (size_t shot = 0; shot < count; ++shot) (text += pattern) += '\n';
  }

  size_t count() const { return count_; }
  int qubits() const { return static_cast<int>(columns_.size()); }
  void set(size_t shot, int qubit, bool bit) { text[shot * width_ + columns_[qubit]] = '0' + bit; }
  uint64_t bits() { return random_(); }
  double uniform() { return double(random_() >> 11) * 0x1p-53; }

  std::string text;

 private:
  size_t count_, width_;
  std::vector<int> columns_;
  std::mt19937_64 random_;
};

}  // namespace tnsat::circuits
