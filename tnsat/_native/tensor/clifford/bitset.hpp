// Sets of vertices: one word for a small graph, and any number for a large one.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "common/assert.hpp"

namespace tnsat::circuits {

// Words of which the owner knows the number.
template <class Words>
struct BitsOf {
  Words words;

  bool has(int bit) const { return words[unsigned(bit) / 64] >> unsigned(bit) % 64 & 1; }
  void toggle(int bit) { words[unsigned(bit) / 64] ^= uint64_t{1} << unsigned(bit) % 64; }
  void remove(int bit) { words[unsigned(bit) / 64] &= ~(uint64_t{1} << unsigned(bit) % 64); }

  template <class Other>
  void operator^=(const Other& other) {
    uint64_t* __restrict const to = words.data();
    const uint64_t* __restrict const from = other.words.data();
    for (size_t at = 0, count = words.size(); at < count; ++at) to[at] ^= from[at];
  }
  template <class First, class Second>
  void toggle_common(const First& first, const Second& second) {
    for (size_t at = 0; at < words.size(); ++at) words[at] ^= first.words[at] & second.words[at];
  }

  int count() const {
    int total = 0;
    for (const uint64_t word : words) total += std::popcount(word);
    return total;
  }
  // The lowest member that the other set has too, or -1.
  template <class Other>
  int first_of(const Other& other) const {
    for (size_t at = 0; at < words.size(); ++at) {
      if (const uint64_t word = words[at] & other.words[at])
        return int(64 * at) + std::countr_zero(word);
    }
    return -1;
  }
  int first() const { return first_of(*this); }

  // Each word is read when its turn comes.
  template <class Visit>
  void for_each(Visit visit) const {
    for (size_t at = 0; at < words.size(); ++at) {
      for (uint64_t word = words[at]; word; word &= word - 1)
        visit(int(64 * at) + std::countr_zero(word));
    }
  }
};

// A square matrix of bits, and the type of a copy of one of its rows.
struct SmallRows {
  static constexpr int kMost = 64;
  using Bits = BitsOf<std::array<uint64_t, 1>>;

  explicit SmallRows(int size) { TNSAT_ASSERT(size <= kMost); }
  Bits& operator[](int row) { return rows[row]; }
  const Bits& operator[](int row) const { return rows[row]; }
  Bits none() const { return {}; }
  Bits copy(int row) const { return rows[row]; }
  void add_to_rows(const Bits& which, const Bits& bits) {
    which.for_each([&](int row) { rows[row] ^= bits; });
  }

  std::array<Bits, kMost> rows{};
};

class LargeRows {
 public:
  using Bits = BitsOf<std::vector<uint64_t>>;
  using Row = BitsOf<std::span<uint64_t>>;

  explicit LargeRows(int size) : length_((size + 255) / 256 * 4), words_(length_ * size) {}
  Row operator[](int row) const { return {{&words_[length_ * row], length_}}; }
  Bits none() const { return {std::vector<uint64_t>(length_)}; }
  Bits copy(int row) const { return {{&words_[length_ * row], &words_[length_ * row] + length_}}; }
  void add_to_rows(const Bits& which, const Bits& bits);

  double work = 0;  // In nanoseconds, by a model.

 private:
  size_t length_;
  mutable std::vector<uint64_t> words_;
};

}  // namespace tnsat::circuits
