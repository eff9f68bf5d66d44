// Small complex matrices, and the one factorisation that a matrix product state needs.
#pragma once

#include <vector>

#include "common/assert.hpp"
#include "tensor/circuits/angle.hpp"
#include "tensor/states/state_kernels.hpp"

namespace tnsat::circuits {

// By rows, laid out as `StateKernels` wants them. It starts as zeros.
class Matrix {
 public:
  Matrix(int rows = 0, int columns = 0)
      : rows_(rows),
        columns_(columns),
        length_((columns + 7) / 8 * 8),
        parts_(2 * length_ * rows) {}

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  int64_t length() const { return length_; }
  size_t bytes() const { return 8 * parts_.size(); }
  double* row(int at) { return parts_.data() + 2 * length_ * at; }
  const double* row(int at) const { return parts_.data() + 2 * length_ * at; }

  Complex operator()(int at, int column) const {
    TNSAT_ASSERT(at < rows_ && column < columns_);
    return {row(at)[column], row(at)[length_ + column]};
  }
  void set(int at, int column, Complex entry) {
    TNSAT_ASSERT(at < rows_ && column < columns_);
    row(at)[column] = entry.real, row(at)[length_ + column] = entry.imag;
  }
  void keep_rows(int count) {
    rows_ = count;
    parts_.resize(2 * length_ * count);
    if (parts_.capacity() > 1024) parts_.shrink_to_fit();
  }

 private:
  int rows_, columns_;
  int64_t length_;
  std::vector<double> parts_;
};

// A matrix is `weights`ᵀ·`basis`, but for a remainder whose norm is `dropped`. The rows of `basis`
// are orthonormal, and the remainder is orthogonal to them.
struct Factors {
  Matrix weights, basis;
  double dropped;
};

class Algebra {
 public:
  explicit Algebra(int vector_bytes) : kernels_(state_kernels(vector_bytes)) {}

  // left·right, or leftᵀ·right.
  Matrix product(const Matrix& left, const Matrix& right, bool transposed = false);

  // With as few rows in the basis as leave a remainder of at most `allowed`, or of rounding noise.
  Factors factored(Matrix matrix, double allowed);

  // The time of all calls so far, by a model, so that choices made by it can be repeated.
  double seconds = 0;

 private:
  const StateKernels& kernels_;
};

}  // namespace tnsat::circuits
