#include "tensor/execution/loops.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>

#include "tensor/execution/nest.hpp"
#include "tensor/planning/strides.hpp"

namespace tnsat {
namespace {

constexpr int kPointBits = 7;
// A step with fewer indices is over before another thread could wake.
constexpr int kLeastSharedIndices = 17;
// A task starts with nothing fetched, so it has many blocks, while a thread still gets many tasks.
constexpr int kTaskBitsPerThread = 4, kLeastBlockBitsPerThread = 1;
constexpr int kFewestTermsPerTurn = 2, kFetchesPerTurn = 8;
constexpr size_t kMostBlockings = 4096;

// Each worker's running maximum, a cache line apart.
struct alignas(64) Largest {
  double value = 0;
};

Lanes lanes(const Kernels& kernels, uint64_t mask) {
  if (std::countr_one(mask) >= kernels.lane_bits) return kWhole;
  return std::countr_zero(mask) >= kernels.lane_bits ? kRepeated : kPermuted;
}

// The places of a step's entries.
class Places {
 public:
  Places(Shape shape, Shape axes, const Kernels& kernels)
      : shape_(shape),
        axes_(axes),
        kernels_(kernels),
        strides_(kernels.entry_bytes == 8 ? kStrides<double> : kStrides<float>) {}

  Offsets axis(int bit) const {
    return {stride(shape_.a, axes_.a, bit), stride(shape_.b, axes_.b, bit),
            stride(shape_.c, axes_.c, bit)};
  }

  Nest nest(uint64_t indices) const {
    Nest nest;
    nest.reserve(std::popcount(indices));
    for (; indices; indices &= indices - 1) nest.push_back(axis(std::countr_zero(indices)));
    return nest;
  }

  // A tensor that lacks some of the lowest indices repeats its entries across the lanes.
  Operand operand(const void* data, uint64_t mask) const {
    Operand result{data, {}};
    const int words = kernels_.entry_bytes / 4;
    TNSAT_ASSERT(words << kernels_.lane_bits <= std::ssize(result.lanes));
    for (int word = 0; word < words << kernels_.lane_bits; ++word) {
      result.lanes[word] = word % words;
      for (int bit = 0; bit < kernels_.lane_bits; ++bit) {
        if (word / words >> bit & 1) result.lanes[word] += stride(mask, ~uint64_t{0}, bit) * words;
      }
    }
    return result;
  }

  // Orders a block's loops for the first cache: each next one adds the fewest lines to those in
  // use.
  Nest for_first_cache(Nest loops, Offsets vectors) const {
    const int64_t line = kLineBytes / kernels_.entry_bytes;
    const auto added = [&](Offsets axis) {
      return Offsets{axis.a < line ? 0 : vectors.a, axis.b < line ? 0 : vectors.b,
                     axis.c < line ? 0 : vectors.c};
    };
    for (auto next = loops.begin(); next != loops.end(); ++next) {
      const auto best = std::min_element(next, loops.end(), [&](Offsets x, Offsets y) {
        const auto lines = [&](Offsets axis) {
          const Offsets more = added(axis);
          return axis.c < line ? 0 : more.a + more.b + more.c;
        };
        return lines(x) < lines(y);
      });
      vectors = vectors + added(*best);
      std::rotate(next, best, best + 1);
    }
    return loops;
  }

  // For assertions: whether a vector at this place starts inside a and b, and lies inside c.
  bool holds(Offsets place) const {
    const auto room = [&](uint64_t axes) { return strides_[std::bit_width(axes)]; };
    return place.a < room(axes_.a) && place.b < room(axes_.b) &&
           place.c + (1 << kernels_.lane_bits) <= room(axes_.c);
  }

 private:
  int64_t stride(uint64_t mask, uint64_t axes, int bit) const {
    if (!(mask >> bit & 1)) return 0;
    const int below = std::popcount(mask & ((uint64_t{1} << bit) - 1));
    return strides_[below < std::countr_one(axes) ? below
                                                  : std::countr_zero(axes ^ lowest(axes, below))];
  }

  Shape shape_, axes_;
  const Kernels& kernels_;
  const Strides& strides_;
};

// Lists the cache lines that the next block will need, and paces their fetching.
class Lookahead {
 public:
  using Lines = std::vector<const char*>;

  Lookahead(const PairwiseStep& step, const Kernels& kernels, const Nest& block, bool with_result,
            int64_t points)
      : entry_bytes_(kernels.entry_bytes), points_(points) {
    parts_.push_back({static_cast<const char*>(step.a), &Offsets::a, {0}});
    parts_.push_back({static_cast<const char*>(step.b), &Offsets::b, {0}});
    if (with_result) parts_.push_back({static_cast<const char*>(step.c), &Offsets::c, {0}});
    for (Part& part : parts_) {
      for (const Offsets& axis : block) part.repeat_at(axis.*part.which * entry_bytes_);
      if (kernels.planes > 1) part.repeat_at(step.plane * entry_bytes_);
    }
  }

  void aim(Call& call, Lines& lines, Offsets present, Offsets next) const {
    size_t count = 0;
    for (const Part& part : parts_) {
      if (next.*part.which == present.*part.which) continue;
      const char* const origin = part.data + next.*part.which * entry_bytes_;
      lines.resize(std::max(lines.size(), 2 * (count + part.pairs.size())));
      std::ranges::transform(part.pairs, &lines[count], [=](int64_t at) { return origin + at; });
      count += part.pairs.size();
    }
    int64_t turns = points_;
    call.terms_per_turn = call.term_count;
    while (call.terms_per_turn > kFewestTermsPerTurn && int64_t(count) > kFetchesPerTurn * turns) {
      call.terms_per_turn /= 2, turns *= 2;
    }
    call.fetches_per_turn = int((count + turns - 1) / turns);
    for (; count && count % call.fetches_per_turn; ++count) lines[count] = lines[count - 1];
    call.fetches = lines.data();
    call.end_of_fetches = call.fetches + count;
  }

 private:
  struct Part {
    void repeat_at(int64_t bytes) {
      if (bytes < 2 * kLineBytes) return;
      const size_t count = pairs.size();
      pairs.resize(2 * count);
      for (size_t at = 0; at < count; ++at) pairs[count + at] = pairs[at] + bytes;
    }

    const char* data;
    int64_t Offsets::* which;
    std::vector<int64_t> pairs;  // of lines, in bytes from the block's corner
  };

  int entry_bytes_;
  int64_t points_;
  std::vector<Part> parts_;
};

}  // namespace

std::vector<int> vector_widths() {
  std::vector<int> widths{16};
#if defined(TNSAT_X86)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) widths.push_back(32);
  if (__builtin_cpu_supports("avx512f")) widths.push_back(64);
#elif defined(TNSAT_EMULATED_WIDTHS)
  widths = {16, 32, 64};
#endif
  return widths;
}

Loops::Loops(int threads, int vector_bytes) : kernels_(kKernels16), pool_(threads) {
  if (!std::ranges::count(vector_widths(), vector_bytes)) {
    throw std::invalid_argument("this processor has no vectors of that width");
  }
#if defined(TNSAT_X86) || defined(TNSAT_EMULATED_WIDTHS)
  if (vector_bytes > 16) kernels_ = vector_bytes == 32 ? kKernels32 : kKernels64;
#endif
}

// Only indices of the result are taken out for the threads, so their number changes no rounding.
Blocking Loops::blocking_of(const PairwiseStep& step, Tile tile) {
  const Shape shape = step.shape;
  const Kernels& kernels = kernels_[step.ring];
  const Shape axes = step.axes;
  const std::array key{uint64_t{step.ring}, shape.a, shape.b, shape.c, axes.a, axes.b, axes.c};
  if (const auto known = blockings_.find(key); known != blockings_.end()) return known->second;
  Blocking blocking = choose_blocking(shape, axes, kernels, tile);
  if (pool_.size() > 1 && shape.indices() >= kLeastSharedIndices) {
    const Kinds kinds(shape, kernels.lane_bits);
    const uint64_t kept =
        kinds.lanes | lowest(kinds.rows, tile.row_bits) | lowest(kinds.columns, tile.column_bits);
    const int wanted = int(std::bit_width(unsigned(pool_.size() - 1))) + kLeastBlockBitsPerThread;
    while (std::popcount(shape.c & ~blocking.inside) < wanted) {
      const uint64_t spare = shape.c & blocking.inside & ~kept;
      if (!spare) break;
      blocking.inside ^= std::bit_floor(spare);
    }
  }
  if (!blocking.fetches) return blocking;
  if (blockings_.size() == kMostBlockings) blockings_.clear();
  return blockings_[key] = blocking;
}

double Loops::contract(PairwiseStep step) {
  const Kernels& kernels = kernels_[step.ring];
  Shape& shape = step.shape;
  TNSAT_ASSERT(shape.is_well_formed() && shape.suits_vectors());
  TNSAT_ASSERT(kernels.lane_bits <= Shape::kLaneBits);
  Kinds kinds(shape, kernels.lane_bits);
  if (std::popcount(kinds.rows) > std::popcount(kinds.columns)) {
    std::swap(shape.a, shape.b);
    std::swap(step.axes.a, step.axes.b);
    std::swap(step.a, step.b);
    std::swap(kinds.rows, kinds.columns);
  }
  const auto kernel_of = [&](const Tile& tile) {
    return kernels.tiles[&tile - kTiles][lanes(kernels, shape.a)][lanes(kernels, shape.b)];
  };
  const Tile& tile = *std::ranges::find_if(kTiles, [&](const Tile& x) {
    return x.row_bits <= std::popcount(kinds.rows) &&
           x.column_bits <= std::popcount(kinds.columns) && kernel_of(x);
  });
  const auto kernel = kernel_of(tile);
  const Blocking blocking = blocking_of(step, tile);
  const uint64_t inside = blocking.inside;
  const Places places(shape, step.axes, kernels);

  const uint64_t rows = lowest(kinds.rows, tile.row_bits);
  const uint64_t columns = lowest(kinds.columns, tile.column_bits);
  TNSAT_ASSERT(!((kinds.lanes | rows | columns) & ~inside));
  const std::vector<Offsets> terms = places.nest(kinds.terms & inside).table();
  const Offsets vectors{std::ssize(terms) << tile.row_bits, std::ssize(terms) << tile.column_bits,
                        int64_t{1} << (tile.row_bits + tile.column_bits)};
  Nest calls = places.for_first_cache(
      places.nest(shape.c & inside & ~(kinds.lanes | rows | columns)), vectors);
  const int64_t block_points = calls.turns();
  const std::vector<Offsets> points = calls.take(kPointBits).table();

  Call call{};
  call.a = places.operand(step.a, shape.a);
  call.b = places.operand(step.b, shape.b);
  call.c = step.c;
  call.plane = step.plane;
  call.points = points.data();
  call.point_count = int(points.size());
  call.terms = terms.data();
  call.term_count = int(terms.size());
  call.terms_per_turn = call.term_count;
  std::ranges::copy(places.nest(rows).table(), call.rows);
  std::ranges::copy(places.nest(columns).table(), call.columns);
  call.bypass = blocking.bypass && !step.accumulates && step.completes;
  call.prime = step.prime;
  TNSAT_ASSERT(call.term_count <= 1 << kMostTermBits);

  std::optional<Lookahead> lookahead;
  if (blocking.fetches) {
    lookahead.emplace(step, kernels, places.nest(inside), !call.bypass, block_points);
  }

  Nest blocks = places.nest(kinds.terms & ~inside);
  const int64_t last_sum = blocks.turns() - 1;
  Nest tasks = places.nest((blocking.rows_first ? kinds.rows : kinds.columns) & ~inside);
  tasks.append(places.nest((blocking.rows_first ? kinds.columns : kinds.rows) & ~inside));
  tasks.append(places.nest(kinds.batch & ~inside));
  const int thread_bits = int(std::bit_width(unsigned(pool_.size() - 1)));
  blocks.append(tasks.take(tasks.bits() - (thread_bits ? thread_bits + kTaskBitsPerThread : 0)));
  // Strides are positive, so the last place that a step touches is its furthest.
  TNSAT_ASSERT(places.holds(tasks.last() + blocks.last() + calls.last() + points.back() +
                            terms.back() + places.nest(rows | columns).last()));

  std::vector<Largest> largest(pool_.size());
  pool_.run(tasks.turns(), [&](int64_t task, int worker) {
    Call own = call;
    Lookahead::Lines lines;
    const Offsets origin = tasks.at(task);
    Offsets next = origin;
    for (int64_t block = 0; block < blocks.turns(); ++block) {
      if (block % 16 == 15 && !pool_.carry_on(worker)) break;
      const Offsets corner = next;
      if (block + 1 < blocks.turns()) next = origin + blocks.at(block + 1);
      if (lookahead) lookahead->aim(own, lines, corner, next);
      own.accumulate = step.accumulates || (block & last_sum);
      double size = 0;
      for (int64_t turn = 0; turn < calls.turns(); ++turn) {
        own.origin = corner + calls.at(turn);
        size = std::max(size, kernel(own));
      }
      if ((block & last_sum) != last_sum) continue;
      largest[worker].value = std::max(largest[worker].value, size);
    }
    if (own.bypass) kernels.fence();
  });
  return std::ranges::max(largest, {}, &Largest::value).value;
}

}  // namespace tnsat
