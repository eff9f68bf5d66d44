#include "tensor/states/matrix.hpp"

#include <algorithm>
#include <numeric>

#include "common/cancellation.hpp"
#include "tensor/planning/cost.hpp"

namespace tnsat::circuits {
namespace {

// A remainder of this share of the norm is all rounding.
constexpr double kLeastRemainder = 0x1p-50;
constexpr double kCallSeconds = 0.3e-6, kRowSeconds = 12e-9, kEntrySeconds = 6e-9,
                 kProductSeconds = 0.4e-9;
constexpr int kLongRow = 128;

double squared_norm(const double* row, int64_t length) {
  return std::inner_product(row, row + 2 * length, row, 0.0);
}

}  // namespace

Matrix Algebra::product(const Matrix& left, const Matrix& right, bool transposed) {
  TNSAT_ASSERT((transposed ? left.rows() : left.columns()) == right.rows());
  Matrix result(transposed ? left.columns() : left.rows(), right.columns());
  for (int row = 0; row < result.rows(); ++row) {
    kernels_.combine(result.row(row), right.row(0), right.rows(), right.length(),
                     transposed ? left.row(0) + row : left.row(row),
                     transposed ? 2 * left.length() : 1, left.length());
    if (right.length() > kLongRow) Cancellation::poll();
  }
  const double products = double(result.rows()) * right.rows() * right.length();
  seconds += kCallSeconds + machine_pace() * kProductSeconds * products;
  return result;
}

// Gram–Schmidt with pivoting. It finds nearly the rank that singular values would, in a tenth of
// the time, and knows exactly what it leaves out.
Factors Algebra::factored(Matrix matrix, double allowed) {
  const int most = std::min(matrix.rows(), matrix.columns());
  const int64_t length = matrix.length();
  Factors factors{Matrix(most, matrix.rows()), Matrix(most, matrix.columns()), 0};
  std::vector<double> left(matrix.rows());  // The squared norm of each row's remainder.
  for (int row = 0; row < matrix.rows(); ++row) left[row] = squared_norm(matrix.row(row), length);
  const auto remainder = [&] { return std::sqrt(std::accumulate(left.begin(), left.end(), 0.0)); };
  allowed = std::max(allowed, kLeastRemainder * remainder());
  double calls = matrix.rows();
  const auto take = [&](int row, int unit) {
    double results[3];
    kernels_.project(matrix.row(row), factors.basis.row(unit), length, results);
    factors.weights.set(unit, row, factors.weights(unit, row) + Complex{results[0], results[1]});
    left[row] = results[2];
    ++calls;
  };
  int rank = 0;
  while (rank < most && (remainder() > allowed || rank == 0)) {
    const int pivot = int(std::ranges::max_element(left) - left.begin());
    // A second round makes the remainder orthogonal. If that takes most of it, it was noise.
    const double before = left[pivot];
    for (int unit = 0; unit < rank; ++unit) take(pivot, unit);
    if (left[pivot] < before / 4) continue;
    const double norm = std::sqrt(std::exchange(left[pivot], 0));
    double* const unit = factors.basis.row(rank);
    for (int64_t at = 0; at < 2 * length; ++at)
      unit[at] = norm ? matrix.row(pivot)[at] / norm : !at;
    factors.weights.set(rank, pivot, {norm});
    for (int row = 0; row < matrix.rows(); ++row) {
      if (left[row] > 0) take(row, rank);
    }
    ++rank;
    if (length > kLongRow) Cancellation::poll();
  }
  factors.dropped = remainder();
  seconds += kEntrySeconds * matrix.rows() * length;  // For making the matrix.
  factors.weights.keep_rows(rank);
  factors.basis.keep_rows(rank);
  seconds += kCallSeconds + calls * (kRowSeconds + 3 * machine_pace() * kProductSeconds * length);
  return factors;
}

}  // namespace tnsat::circuits
