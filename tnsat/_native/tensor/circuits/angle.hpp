// Complex numbers, and angles that know when they are multiples of π/4.
#pragma once

#include <cmath>
#include <numbers>

namespace tnsat::circuits {

// The standard type's product tests for infinities, which makes it several times slower.
struct Complex {
  double real = 0, imag = 0;

  Complex operator+(Complex z) const { return {real + z.real, imag + z.imag}; }
  Complex operator-(Complex z) const { return {real - z.real, imag - z.imag}; }
  Complex operator*(Complex z) const {
    return {real * z.real - imag * z.imag, real * z.imag + imag * z.real};
  }
  Complex operator*(double x) const { return {real * x, imag * x}; }
  Complex& operator+=(Complex z) { return *this = *this + z; }
  bool operator==(const Complex&) const = default;
  Complex conjugate() const { return {real, -imag}; }
  double norm() const { return real * real + imag * imag; }
  bool is_zero() const { return real == 0 && imag == 0; }
};

constexpr double kEpsilon = 0x1p-52, kHalfRoot = std::numbers::sqrt2 / 2;
constexpr Complex kPowersOfI[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};

// The entry of the state 0, 1, + or - at a bit.
inline double letter_entry(char letter, int bit) {
  if (letter == '0' || letter == '1') return letter - '0' == bit;
  return letter == '-' && bit ? -kHalfRoot : kHalfRoot;
}

// pi·π + radians. The multiples are short binary fractions, so they add without rounding.
struct Angle {
  double pi = 0, radians = 0;

  Angle operator*(double factor) const { return {pi * factor, radians * factor}; }
  Angle operator-() const { return {-pi, -radians}; }

  // The k from 0 to 7 for which e^{iθ} is exactly ω^k, or -1.
  int eighths() const {
    const long whole = static_cast<long>(4 * pi);
    return radians == 0 && whole == 4 * pi ? static_cast<int>(whole & 7) : -1;
  }

  Complex phase() const {
    const long quarters = static_cast<long>(2 * pi + (pi < 0 ? -0.5 : 0.5));
    const double rest = pi - quarters / 2.0;
    Complex z = kPowersOfI[quarters & 3];
    if (std::abs(rest) == 0.25) {
      z = z * Complex{kHalfRoot, std::copysign(kHalfRoot, rest)};
    } else if (rest != 0) {
      z = z * Complex{std::cos(rest * std::numbers::pi), std::sin(rest * std::numbers::pi)};
    }
    return radians == 0 ? z : z * Complex{std::cos(radians), std::sin(radians)};
  }
};

}  // namespace tnsat::circuits
