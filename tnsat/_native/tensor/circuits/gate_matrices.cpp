#include "tensor/circuits/gate_matrices.hpp"

#include <algorithm>
#include <bit>

namespace tnsat::circuits {
namespace {

// A given entry as small as this, such as cos(π/2), may be meant or may be noise.
constexpr double kNoise = 0x1p-47;
constexpr size_t kMostErrorSums = 1 << 16;

bool is_unrounded(Complex z) {
  return z.is_zero() || (z.real * z.imag == 0 && std::abs(z.real + z.imag) == 1);
}

}  // namespace

GateMatrices::GateMatrices(const Gates& gates)
    : gates_(gates), errors_(std::min(std::bit_ceil(4 * gates.size() + 1), kMostErrorSums)) {}

void GateMatrices::apply(const Step& step, Angle angle) {
  int all = 0;
  for (const int wire : step.wires) all |= 1 << wire;
  if (step.kind == Kind::kPhase) {
    const Complex phase = angle.phase();
    for (int row = all; row < side_; row = (row + 1) | all) {
      for (Complex& entry : std::span(&entries_[row * side_], side_)) entry = entry * phase;
    }
    return;
  }
  // The other kinds mix the rows in pairs: those that have `first` of the wires' bits, and
  // `second`.
  const int last = 1 << step.wires.back();
  const bool is_exchange = step.kind == Kind::kSwap || step.kind == Kind::kExchange;
  const int first = all ^ last, second = is_exchange ? last : all;
  Complex same, other{1};
  if (step.kind == Kind::kHadamard) {
    same = other = {kHalfRoot};
  } else if (step.kind == Kind::kExchange) {
    const Complex turn = angle.phase();
    same = {turn.real}, other = {0, -turn.imag};
  } else if (step.kind == Kind::kFlip && angle.eighths() % 2 == 0) {
    const Complex turn = angle.phase();
    same = (Complex{1} + turn) * 0.5, other = (Complex{1} - turn) * 0.5;
  } else if (step.kind == Kind::kFlip) {
    const Complex half = (angle * 0.5).phase();
    same = half * half.real, other = half * Complex{0, -half.imag};
  }
  const Complex corner = step.kind == Kind::kHadamard ? same * -1 : same;
  for (int rest = 0; rest < side_; rest = ((rest | all) + 1) & ~all) {
    Complex *x = &entries_[(rest | first) * side_], *y = &entries_[(rest | second) * side_];
    for (int column = 0; column < side_; ++column) {
      const Complex upper = x[column], lower = y[column];
      x[column] = same * upper + other * lower;
      y[column] = other * upper + corner * lower;
    }
  }
}

void GateMatrices::from_steps(const Gate& gate) {
  entries_.assign(side_ * side_, {});
  for (int row = 0; row < side_; ++row) entries_[row * side_ + row] = {1};
  gates_.for_each_step(gate, [&](const Step& step, Angle angle) { apply(step, angle); });
}

// In a given matrix the first qubit is the highest bit.
void GateMatrices::from_entries(const Gate& gate) {
  const std::span<const double> given = gates_.numbers(gate);
  const auto mirrored = [&](int bits) {
    int result = 0;
    for (int bit = 1; bit < side_; bit *= 2) result = 2 * result + bool(bits & bit);
    return result;
  };
  entries_.resize(side_ * side_);
  for (int row = 0; row < side_; ++row) {
    for (int column = 0; column < side_; ++column) {
      const int at = 2 * (gate.inverse ? column * side_ + row : row * side_ + column);
      const Complex entry{given[at],
                          gate.inverse != gate.conjugate ? -given[at + 1] : given[at + 1]};
      entries_[mirrored(row) * side_ + mirrored(column)] = entry;
      if (entry.norm() <= kNoise * kNoise) certain_ += std::hypot(entry.real, entry.imag);
    }
  }
  double excess = 0;
  for (int row = 0; row < side_; ++row) {
    for (int other = 0; other < side_; ++other) {
      Complex sum{-double(row == other)};
      for (int at = 0; at < side_; ++at) {
        sum += entries_[row * side_ + at] * entries_[other * side_ + at].conjugate();
      }
      excess += sum.norm();
    }
  }
  defect_ += std::sqrt(excess);
}

std::span<const Complex> GateMatrices::of(const Gate& gate) {
  side_ = 1 << gates_.targets(gate).size();
  if (gate.is_matrix()) {
    from_entries(gate);
    return entries_;
  }
  const std::span<const double> angles = gates_.numbers(gate);
  const size_t variant = 4 * gate.type + 2 * gate.inverse + gate.conjugate;
  if (angles.empty()) {
    fixed_.resize(std::max(fixed_.size(), variant + 1));
    if (fixed_[variant].empty()) from_steps(gate), fixed_[variant] = entries_;
  } else {
    from_steps(gate);
  }
  const std::span<const Complex> matrix = angles.empty() ? fixed_[variant] : entries_;
  uint64_t hash = gate.type + 1;
  for (const double part : angles) {
    hash = (std::rotl(hash, 29) ^ std::bit_cast<uint64_t>(part)) * 0x9e3779b97f4a7c15u;
  }
  certain_ += gates_.slack() * double(angles.size() / 2);
  if (!angles.empty() || !std::ranges::all_of(matrix, is_unrounded)) {
    errors_[(hash ^ hash >> 40) % errors_.size()] +=
        std::sqrt(float(gates_.type_of(gate).steps.size()));
  }
  return matrix;
}

double GateMatrices::rounding() const {
  double squares = 0;
  for (const double sum : errors_) squares += sum * sum;
  return certain_ + 2 * kEpsilon * std::sqrt(squares);
}

}  // namespace tnsat::circuits
