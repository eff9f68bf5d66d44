// The order of the blocks for sampling gate by gate (Bravyi, Gosset and Liu, "How to simulate
// quantum measurement without computing marginals", 2022).
#pragma once

#include <string>

#include "tensor/circuits/blocks.hpp"

namespace tnsat::circuits {

// A stage begins with blocks that map each bit string to one other, with a phase. The rest change
// no bits but the open ones, so only those must be drawn again. Only the last may have none.
class Stages {
 public:
  // A stage has at most so many open qubits, unless a single block needs more.
  Stages(std::shared_ptr<const Blocks> blocks, size_t most_open);

  size_t size() const { return stages_.size(); }
  const std::vector<int>& open(size_t stage) const { return stages_.at(stage).open; }
  // The blocks up to the stage's end, on all the qubits.
  Blocks prefix(size_t stage) const;
  // Takes strings of 0 and 1 through the blocks with which the stage begins.
  std::vector<std::string> permuted(size_t stage, std::vector<std::string> strings) const;

 private:
  friend class StagePlanner;
  struct Stage {
    size_t first, permuting_end, end;  // In `order_`.
    std::vector<int> open;             // They ascend.
  };

  std::shared_ptr<const Blocks> blocks_;
  std::vector<size_t> order_;
  std::vector<Stage> stages_;
};

}  // namespace tnsat::circuits
