#include "tensor/execution/blocking.hpp"

#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "tensor/planning/cost.hpp"
#include "tensor/planning/strides.hpp"

namespace tnsat {
namespace {

// Costs are in the time of a byte from memory. Starting a run costs so much, and so does a block.
constexpr double kRunCost = 256, kBlockCost = 4000;
// A byte from the third cache, of which a thread can count on so many; and one of a partial sum.
constexpr double kCachedCost = 0.4, kThirdCacheBytes = 8 << 20, kPartialSumCost = 0.3;
constexpr double kLeastBypassed = 16 << 20;
constexpr double kShareOfSecondCache = 0.6;

double block_bytes() {
  static const double bytes = [] {
    long second_cache = 0;
#ifdef _SC_LEVEL2_CACHE_SIZE
    second_cache = sysconf(_SC_LEVEL2_CACHE_SIZE);
#endif
    const long size = second_cache > 0 ? std::clamp(second_cache, 1L << 18, 1L << 21) : 1L << 19;
    return kShareOfSecondCache * double(size);
  }();
  return bytes;
}

class Model {
 public:
  Model(Shape shape, Shape axes, const Kernels& kernels)
      : shape_(shape), axes_(axes), kinds_(shape, kernels.lane_bits), kernels_(kernels) {}

  double bytes(uint64_t indices) const {
    return kernels_.planes * kernels_.entry_bytes * power_of_two(std::popcount(indices));
  }

  Blocking blocking(uint64_t inside, bool rows_first) const {
    const bool is_large =
        kernels_.fence && bytes(std::bit_floor(axes_.c) * 2 - 1) >= kLeastBypassed;
    return {inside, rows_first, true, is_large && !(kinds_.terms & ~inside)};
  }

  // A tensor's part is there twice if the next block has another.
  bool fits(Blocking blocking) const {
    const uint64_t moving = innermost(blocking);
    double total = 0;
    for (uint64_t tensor : {shape_.a, shape_.b, blocking.bypass ? 0 : shape_.c}) {
      const double lines = std::max(1.0, kLineBytes / run_bytes(tensor, blocking.inside));
      total += tensor ? bytes(tensor & blocking.inside) * lines * (tensor & moving ? 2 : 1) : 0;
    }
    return total <= block_bytes();
  }

  double cost(Blocking blocking) const {
    const uint64_t inside = blocking.inside, outside = (shape_.a | shape_.b) & ~inside;
    const double sums = power_of_two(std::popcount(kinds_.terms & outside));
    double total = kBlockCost * power_of_two(std::popcount(outside)) +
                   (sums - 1) * kPartialSumCost * bytes(shape_.c) +
                   (blocking.bypass ? 1 : 2) * traffic(shape_.c, inside);
    const uint64_t first = kinds_.terms | (blocking.rows_first ? kinds_.rows : kinds_.columns);
    for (uint64_t tensor : {shape_.a, shape_.b}) {
      // It is read again for each block of the indices that it lacks, unless those come first.
      const uint64_t lacking = outside & ~tensor;
      const bool comes_soon = lacking & first;
      const double between = bytes(tensor & (inside | (comes_soon ? kinds_.terms : first)));
      const double price = between <= bytes(tensor & inside) ? 0
                           : between <= kThirdCacheBytes     ? kCachedCost
                                                             : 1;
      total += traffic(tensor, inside) * (1 + price * (power_of_two(std::popcount(lacking)) - 1));
    }
    return total;
  }

 private:
  uint64_t innermost(Blocking blocking) const {
    const uint64_t first = blocking.rows_first ? kinds_.rows : kinds_.columns;
    for (uint64_t kind : {kinds_.terms, first, kinds_.rows | kinds_.columns, kinds_.batch}) {
      if (kind & ~blocking.inside) return kind & ~blocking.inside;
    }
    return 0;
  }

  double run_bytes(uint64_t tensor, uint64_t inside) const {
    const uint64_t outside = tensor & ~inside;
    const int bits = outside ? std::popcount(tensor & ((outside & -outside) - 1)) : 20;
    const uint64_t axes = tensor == shape_.c ? axes_.c : tensor == shape_.a ? axes_.a : axes_.b;
    return kernels_.entry_bytes *
           power_of_two(axes & (axes + 1) ? std::min(bits, std::countr_one(axes)) : bits);
  }

  double traffic(uint64_t tensor, uint64_t inside) const {
    const double size = bytes(tensor), run = run_bytes(tensor, inside);
    const double price = size <= kThirdCacheBytes ? kCachedCost : 1;
    return price * size * (std::max<double>(run, kLineBytes) + kRunCost) / run;
  }

  Shape shape_, axes_;
  Kinds kinds_;
  const Kernels& kernels_;
};

}  // namespace

// The lowest indices of a kind make the longest runs, so only the number of each kind is chosen.
Blocking choose_blocking(Shape shape, Shape axes, const Kernels& kernels, Tile tile) {
  const Kinds kinds(shape, kernels.lane_bits);
  const Model model(shape, axes, kernels);
  const int most_terms = std::min(kMostTermBits, std::popcount(kinds.terms));
  if (model.bytes(shape.a) + model.bytes(shape.b) + model.bytes(shape.c) <= block_bytes()) {
    return {shape.c | lowest(kinds.terms, most_terms), false, false, false};
  }
  const int fewest_terms = std::min(kShortTermBits, most_terms);
  const auto block = [&](int terms, int rows, int columns) {
    return kinds.lanes | lowest(kinds.terms, terms) | lowest(kinds.rows, rows) |
           lowest(kinds.columns, columns);
  };
  Blocking best = model.blocking(block(fewest_terms, tile.row_bits, tile.column_bits), false);
  double least = INFINITY;
  for (bool rows_first : {false, true}) {
    for (int terms = fewest_terms; terms <= most_terms; ++terms) {
      for (int rows = tile.row_bits; rows <= std::popcount(kinds.rows); ++rows) {
        for (int columns = tile.column_bits; columns <= std::popcount(kinds.columns); ++columns) {
          Blocking trial = model.blocking(block(terms, rows, columns), rows_first);
          if (!model.fits(trial)) break;
          for (Blocking more = trial; kinds.batch & ~more.inside; trial = more) {
            more.inside |= lowest(kinds.batch & ~more.inside, 1);
            if (!model.fits(more)) break;
          }
          if (const double cost = model.cost(trial); cost < least) least = cost, best = trial;
        }
      }
    }
  }
  return best;
}

}  // namespace tnsat
