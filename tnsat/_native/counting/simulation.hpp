// Exhaustive simulation of a circuit: how many assignments of its inputs make each signal true.
//
// Twelve inputs vary across the bits of a block, and each other one has a loop. A gate is computed
// only in the innermost loop that it depends on, and the loops are ordered to keep those few.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace tnsat::counting {

class Simulation {
 public:
  static constexpr int kMostInputs = 60;

  // A signal is twice a node, plus 1 if it is negated. Node 0 is false, the inputs come next, and
  // then the gates. A gate is whether it is an XOR or else an AND, and two earlier signals.
  Simulation(int inputs, const std::vector<std::array<int, 3>>& gates, std::vector<int> counted);

  double seconds() const;  // As expected, for all of it.
  double done() const;
  // Returns whether it is done. It pauses when polling asks it to.
  bool advance();
  // For each counted signal, out of 2^max(inputs, 12).
  std::vector<uint64_t> counts() const;

 private:
  static constexpr int kBlockInputs = 12, kWords = 1 << (kBlockInputs - 6);
  struct alignas(64) Block : std::array<uint64_t, kWords> {};
  struct Node {
    bool is_xor = false, is_counted = false;
    int left = 0, right = 0;
    int level = 0;  // The innermost loop that it depends on, from 1.
    uint64_t ones = 0;
  };

  void order_loops();
  void start();
  void compute(int node);

  int inputs_;
  std::vector<Node> nodes_;
  std::vector<int> counted_;
  std::vector<int> loops_;                  // Their inputs, the outermost first.
  std::vector<std::vector<int>> by_level_;  // The nodes, each after those that it needs.
  std::vector<Block> blocks_;
  uint64_t turn_ = 0;  // Its lowest bit is the value of the innermost loop's input.
};

}  // namespace tnsat::counting
