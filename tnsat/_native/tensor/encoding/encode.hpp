// From the generators of a ZH diagram to tensors.
#pragma once

#include <span>

#include "common/cancellation.hpp"
#include "tensor/encoding/network.hpp"

namespace tnsat {

// Legs are written as literals. Row i is values[offsets[i]] up to values[offsets[i + 1]].
struct Rows {
  std::span<const int32_t> values;
  std::span<const int64_t> offsets;
};

class Encoder {
 public:
  // roles[s - 1] is spider s's Role. A generator with more than `whole` legs is factorised: into
  // a star round one new index if `stars`, which is narrow but cancels, else into a chain.
  Encoder(std::span<const uint8_t> roles, int whole, bool stars);

  // Weights by slot, ¬s then s. A spider with a denominator of 0 is left to the caller.
  void add_weights(std::span<const int64_t> numerators, std::span<const int64_t> denominators);
  void add_zero_boxes(Rows rows);
  void add_parities(Rows rows);
  void add_dense(std::span<const int32_t> legs, std::span<const int64_t> entries, bool symbolic);
  // Symbolic tensors, one for each row of legs, whose entries follow each other.
  void add_packed(Rows rows, std::span<const int64_t> places);
  Network finish();

 private:
  Leg leg(int32_t literal);
  std::vector<Leg> legs(Rows rows, size_t row);
  Role link_role(std::span<const Leg> legs) const;
  void add(std::span<const int64_t> entries, std::span<const Leg> legs);
  void add_zero_box(std::vector<Leg> legs);
  void add_parity(std::vector<Leg> legs);

  std::vector<uint8_t> roles_;
  std::vector<int> index_of_;  // Spiders get an index when first touched.
  size_t whole_;
  bool stars_;
  Network network_;
};

// Factorises into a star each tensor of three or more indices that is constant but for one entry.
// Returns how many there were.
int split_boxes(Network& network);

}  // namespace tnsat
