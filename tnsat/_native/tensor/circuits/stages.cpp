#include "tensor/circuits/stages.hpp"

#include <algorithm>
#include <queue>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "common/cancellation.hpp"

namespace tnsat::circuits {
namespace {

// The row of a column's only entry, or -1 if it has several.
int image_of(const Block& block, int column) {
  int image = -1;
  for (int row = 0; row < block.side(); ++row) {
    if (!block.entry(row, column).is_zero() && std::exchange(image, row) >= 0) return -1;
  }
  return image;
}

bool is_permuting(const Block& block) {
  for (int column = 0; column < block.side(); ++column) {
    if (image_of(block, column) < 0) return false;
  }
  return true;
}

}  // namespace

// It goes layer by layer, so that only the last stages have the whole circuit's width.
class StagePlanner {
 public:
  explicit StagePlanner(Stages& stages)
      : stages_(stages),
        blocks_(*stages.blocks_),
        nodes_(blocks_.size()),
        on_qubit_(blocks_.qubits()),
        done_on_qubit_(blocks_.qubits()) {
    std::vector<int> layers(blocks_.qubits());
    for (size_t at = 0; at < blocks_.size(); ++at, Cancellation::step()) {
      Node& node = nodes_[at];
      node.permutes = is_permuting(blocks_[at]);
      blocks_[at].for_each_qubit([&](int qubit, bool) {
        node.layer = std::max(node.layer, layers[qubit]);
        node.waiting += !on_qubit_[qubit].empty();
        on_qubit_[qubit].push_back(at);
      });
      blocks_[at].for_each_qubit(
          [&](int qubit, bool) { layers[qubit] = node.layer + !node.permutes; });
      if (!node.waiting) ready_.push_back(at);
    }
  }

  void plan(size_t most_open) {
    std::vector<size_t>& order = stages_.order_;
    do {
      const size_t first = order.size();
      open_.clear();
      take_ready([&](size_t at) { return nodes_[at].permutes; });
      const size_t permuting_end = order.size();
      for (; !branching_.empty(); branching_.pop()) {
        const size_t at = std::get<2>(branching_.top());
        const std::vector<int> more = unopened(at);
        if (!open_.empty() && open_.size() + more.size() > most_open) break;
        open_.insert(open_.end(), more.begin(), more.end());
        take(at);
      }
      take_ready([&](size_t at) { return unopened(at).empty(); });
      std::ranges::sort(open_);
      stages_.stages_.push_back({first, permuting_end, order.size(), open_});
    } while (!ready_.empty() || !branching_.empty());
    TNSAT_ASSERT(order.size() == blocks_.size());
  }

 private:
  struct Node {
    int layer = 0;    // The most blocks that do not permute, on a path to this one.
    int waiting = 0;  // Its qubits on which an earlier block has not been taken.
    bool permutes = false;
  };
  // The layer, a qubit and the block. Qubits with near numbers tend to be neighbours.
  using Entry = std::tuple<int, int, size_t>;

  std::vector<int> unopened(size_t at) const {
    std::vector<int> qubits;
    blocks_[at].for_each_qubit([&](int qubit, bool keeps) {
      if (!keeps && !std::ranges::count(open_, qubit)) qubits.push_back(qubit);
    });
    return qubits;
  }

  void take(size_t at) {
    TNSAT_ASSERT(nodes_[at].waiting == 0);
    Cancellation::step();
    stages_.order_.push_back(at);
    blocks_[at].for_each_qubit([&](int qubit, bool) {
      const size_t next = ++done_on_qubit_[qubit];
      if (next < on_qubit_[qubit].size() && --nodes_[on_qubit_[qubit][next]].waiting == 0)
        ready_.push_back(on_qubit_[qubit][next]);
    });
  }

  // Takes the blocks that are ready and suit, and those that become so.
  template <class Suits>
  void take_ready(Suits suits) {
    std::vector<size_t> left;
    while (!ready_.empty()) {
      const size_t at = ready_.back();
      ready_.pop_back();
      if (suits(at)) {
        take(at);
      } else if (nodes_[at].permutes) {
        left.push_back(at);
      } else {
        branching_.emplace(nodes_[at].layer, std::ranges::min(blocks_[at].targets), at);
      }
    }
    ready_ = std::move(left);
  }

  Stages& stages_;
  const Blocks& blocks_;
  std::vector<Node> nodes_;
  std::vector<std::vector<size_t>> on_qubit_;
  std::vector<size_t> done_on_qubit_;
  std::vector<size_t> ready_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> branching_;  // Ready too.
  std::vector<int> open_;
};

Stages::Stages(std::shared_ptr<const Blocks> blocks, size_t most_open)
    : blocks_(std::move(blocks)) {
  StagePlanner(*this).plan(most_open);
}

Blocks Stages::prefix(size_t stage) const {
  return blocks_->chosen(std::span(order_).first(stages_.at(stage).end),
                         std::vector<bool>(blocks_->qubits(), true));
}

std::vector<std::string> Stages::permuted(size_t stage, std::vector<std::string> strings) const {
  for (const std::string& bits : strings) {
    if (std::ssize(bits) != blocks_->qubits()) throw std::invalid_argument("each qubit has a bit");
  }
  for (size_t at = stages_.at(stage).first; at < stages_[stage].permuting_end; ++at) {
    const Block block = (*blocks_)[order_[at]];
    if (block.diagonal + 1 == unsigned(block.side())) continue;
    for (std::string& bits : strings) {
      Cancellation::step();
      const auto holds = [&](int one) { return (bits[qubit_of(one)] == '1') == (one >= 0); };
      if (!std::ranges::all_of(block.controls, holds)) continue;
      int column = 0;
      for (size_t k = 0; k < block.targets.size(); ++k) column |= holds(block.targets[k]) << k;
      const int row = image_of(block, column);
      TNSAT_ASSERT(row >= 0);
      for (size_t k = 0; k < block.targets.size(); ++k)
        bits[block.targets[k]] = char('0' + (row >> k & 1));
    }
  }
  return strings;
}

}  // namespace tnsat::circuits
