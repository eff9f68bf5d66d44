#include "tensor/clifford/bitset.hpp"

#include <cstring>

#include "common/vectorized.hpp"

namespace tnsat::circuits {

// Nearly all the time of a dense Clifford circuit is spent here.
void LargeRows::add_to_rows(const Bits& which, const Bits& bits) {
  typedef uint64_t Quad __attribute__((vector_size(32)));
  size_t first = 0, last = length_;
  while (first < last && !bits.words[first]) ++first;
  while (first < last && !bits.words[last - 1]) --last;
  first -= first % 4;
  uint64_t* const words = words_.data();
  const uint64_t* const added = bits.words.data();
  const size_t length = length_;
  vectorized([&which, words, added, length, first, last] {
    which.for_each([=](int row) {
      for (size_t at = first; at < last; at += 4) {
        Quad sum, term;
        std::memcpy(&sum, words + length * row + at, sizeof sum);
        std::memcpy(&term, added + at, sizeof term);
        sum ^= term;
        std::memcpy(words + length * row + at, &sum, sizeof sum);
      }
    });
  });
  work += 30 + 0.5 * length_ + which.count() * (1.5 + 0.15 * (last - first));
}

}  // namespace tnsat::circuits
