// The matrices of a circuit's gates, and what their rounding comes to.
#pragma once

#include "tensor/circuits/gates.hpp"

namespace tnsat::circuits {

class GateMatrices {
 public:
  explicit GateMatrices(const Gates& gates);

  // On the gate's targets, by rows, with target j as bit j. It lasts until the next call.
  std::span<const Complex> of(const Gate& gate);

  // Of the matrices so far; `Blocks` says what they mean.
  double rounding() const;
  double defect() const { return defect_; }

 private:
  void from_steps(const Gate& gate);
  void from_entries(const Gate& gate);
  void apply(const Step& step, Angle angle);

  const Gates& gates_;
  int side_ = 1;
  std::vector<Complex> entries_;
  std::vector<std::vector<Complex>> fixed_;  // Of the types with no parameters.
  // Equal gates are rounded alike, so their errors add up and do not average out. These are the
  // sums, by a hash of the gate.
  std::vector<float> errors_;
  double certain_ = 0, defect_ = 0;
};

}  // namespace tnsat::circuits
