// Sums over the lowest indices, along which vectors run. A backward pass has large ones.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "tensor/planning/shape.hpp"

namespace tnsat {

constexpr size_t kLaneBlock = 1 << Shape::kLaneBits;

// Where a lane goes when the indices in `summed` are taken out.
constexpr size_t lane_without(size_t lane, size_t summed) {
  size_t place = 0;
  for (int bit = Shape::kLaneBits; bit--;) {
    if (!(summed >> bit & 1)) place = 2 * place + (lane >> bit & 1);
  }
  return place;
}

template <size_t kSummed, class Finish, size_t... kLanes>
double sum_blocks(std::span<const double> from, double* __restrict to, Finish finish,
                  std::index_sequence<kLanes...>) {
  constexpr size_t kKept = kLaneBlock >> std::popcount(kSummed);
  std::array<double, kKept> largest{};
  for (size_t at = 0; at < from.size(); at += kLaneBlock, to += kKept) {
    std::array<double, kKept> sums;
    sums.fill(-0.0);  // Adding to that costs nothing.
    ((std::get<lane_without(kLanes, kSummed)>(sums) += from[at + kLanes]), ...);
    for (size_t lane = 0; lane < kKept; ++lane) {
      to[lane] = finish(sums[lane]);
      largest[lane] = std::max(largest[lane], std::abs(to[lane]));
    }
  }
  return std::ranges::max(largest);
}

// Sums `from` over the indices in `summed`, and puts finish(sum) in `to`. Returns the largest size.
template <size_t kSummed = 1, class Finish>
double sum_lanes(size_t summed, std::span<const double> from, std::span<double> to, Finish finish) {
  if constexpr (kSummed + 1 < kLaneBlock) {
    if (summed > kSummed) return sum_lanes<kSummed + 1>(summed, from, to, finish);
  }
  TNSAT_ASSERT(summed == kSummed && from.size() % kLaneBlock == 0);
  TNSAT_ASSERT(to.size() << std::popcount(summed) == from.size());
  return sum_blocks<kSummed>(from, to.data(), finish, std::make_index_sequence<kLaneBlock>());
}

}  // namespace tnsat
