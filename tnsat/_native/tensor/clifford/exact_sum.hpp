// Numbers of Z[ω] times a power of 2, in two words for each coefficient.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <stdexcept>

namespace tnsat::circuits {

struct ExactSum {
  using Wide = __int128;
  // With coefficients below this, two can be added and a third times √2, and none overflows.
  static constexpr int kMostBits = 122;

  std::array<Wide, 4> parts{};  // Of 1, ω, ω² and ω³.
  int exponent = 0;

  int bits() const {
    unsigned __int128 all = 0;
    for (const Wide part : parts) all |= part < 0 ? -part : part;
    return all >> 64 ? 64 + std::bit_width(uint64_t(all >> 64)) : std::bit_width(uint64_t(all));
  }

  static void require(int bits) {
    if (bits > kMostBits) throw std::overflow_error("a coefficient is too long");
  }

  // Times ω^eighths·√2^root.
  ExactSum scaled(unsigned eighths, int root) const {
    ExactSum result{{}, exponent + (root >> 1)};
    const auto add_turned = [&](unsigned by) {
      for (unsigned at = 0; at < 4; ++at)
        result.parts[(at + by) & 3] += (at + by) & 4 ? -parts[at] : parts[at];
    };
    if (root & 1) {
      require(bits());
      add_turned(eighths + 1), add_turned(eighths + 7);
    } else {
      add_turned(eighths);
    }
    return result;
  }

  void operator+=(ExactSum other) {
    if (other.exponent < exponent) std::swap(*this, other);
    const int shift = other.exponent - exponent, own = bits(), others = other.bits();
    if (!own) *this = other;
    if (!own || !others) return;
    require(std::max(own, others + shift));
    for (int at = 0; at < 4; ++at) parts[at] += other.parts[at] * (Wide{1} << shift);
    shorten();
  }

  ExactSum operator*(const ExactSum& other) const {
    require(bits() + other.bits());
    ExactSum result{{}, exponent + other.exponent};
    for (int at = 0; at < 16; ++at) {
      const Wide term = parts[at / 4] * other.parts[at % 4];
      result.parts[(at / 4 + at % 4) & 3] += (at / 4 + at % 4) & 4 ? -term : term;
    }
    result.shorten();
    return result;
  }

  void shorten() {
    const uint64_t low = uint64_t(parts[0] | parts[1] | parts[2] | parts[3]);
    const int shift = low ? std::countr_zero(low) : 0;
    for (Wide& part : parts) part >>= shift;
    exponent += shift;
  }
};

}  // namespace tnsat::circuits
