// Blocks as a tensor network. A qubit whose bit a block keeps keeps its index too.
#pragma once

#include <string_view>

#include "tensor/circuits/blocks.hpp"

namespace tnsat::circuits {

// As `Packed` in diagram.py. Indices are numbered from 1.
struct GateNetwork {
  int indices = 0;
  std::vector<int32_t> legs;
  std::vector<int64_t> offsets{0}, places;
  std::vector<Complex> values{{}};
  std::vector<int> outputs;
};

// ⟨ends|U|ket⟩, or if `doubled` ⟨ket|U†·ends·U|ket⟩ for the letters I, X, Y and Z. A * is an
// output. Each entry that may have been rounded is moved by about `jitter`.
GateNetwork network_of(const Blocks& blocks, std::string_view ket, std::string_view ends,
                       bool doubled, double jitter);

}  // namespace tnsat::circuits
