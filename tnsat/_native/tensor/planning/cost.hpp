// The planner's model of time, for one thread and real float64 entries.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "tensor/planning/shape.hpp"

namespace tnsat {

// Past this many indices on a tensor, planning stops and the network counts as hopeless.
constexpr int kHopelessRank = 300;

inline double power_of_two(int exponent) {
  static constexpr auto kPowers = [] {
    std::array<double, 900> powers{1};
    for (size_t at = 1; at < powers.size(); ++at) powers[at] = 2 * powers[at - 1];
    return powers;
  }();
  return kPowers[std::min<size_t>(exponent, kPowers.size() - 1)];
}

// What the processor's widest vectors say of its speed. The prices are multiplied by it.
inline double machine_pace() {
#if defined(TNSAT_X86)
  static const double pace = __builtin_cpu_supports("avx512f") ? 0.4
                             : __builtin_cpu_supports("avx2")  ? 0.7
                                                               : 1.3;
  return pace;
#else
  return 1;
#endif
}

constexpr int kCachedRank = 20;

// Seconds to read or write a tensor once. The largest ones do not stay in the cache.
inline double traffic_seconds(int rank) {
  return machine_pace() * power_of_two(rank) * (rank > kCachedRank ? 0.65e-9 : 0.25e-9);
}

inline double first_touch_seconds(int rank) { return machine_pace() * power_of_two(rank) * 2e-9; }

inline double arithmetic_seconds(int indices) {
  return machine_pace() * power_of_two(indices) * 0.06e-9;
}

inline double step_seconds(int left, int right, int result, int indices,
                           double traffic_weight = 1) {
  return arithmetic_seconds(indices) +
         traffic_weight *
             (traffic_seconds(left) + traffic_seconds(right) + traffic_seconds(result));
}

inline double step_seconds(Shape shape) {
  return step_seconds(std::popcount(shape.a), std::popcount(shape.b), std::popcount(shape.c),
                      shape.indices());
}

// A multiply-add on GMP's integers by way of Python, in a step with operands of so many bits.
inline double big_term_seconds(double left_bits, double right_bits) {
  const auto [few, many] = std::minmax({left_bits / 64 + 1, right_bits / 64 + 1});
  const double per_limb = std::min({few, 5 * std::sqrt(few), 20 * std::log2(few + 1)});
  return 100e-9 + 0.7e-9 * many * (1 + per_limb);
}

inline double big_entry_bytes(double bits) { return 96 + bits / 8; }

constexpr double kStepOverheadSeconds = 0.3e-6;

}  // namespace tnsat
