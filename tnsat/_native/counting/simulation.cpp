#include "counting/simulation.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <stdexcept>

#include "common/assert.hpp"
#include "common/cancellation.hpp"

namespace tnsat::counting {
namespace {

constexpr double kGateSeconds = 15e-9, kCountSeconds = 15e-9;  // For a block.
constexpr size_t kGatesPerPoll = 4096;

uint64_t all_bits(bool bit) { return -uint64_t{bit}; }

}  // namespace

Simulation::Simulation(int inputs, const std::vector<std::array<int, 3>>& gates,
                       std::vector<int> counted)
    : inputs_(inputs), counted_(std::move(counted)) {
  if (inputs < 0 || inputs > kMostInputs) throw std::invalid_argument("too many inputs");
  nodes_.resize(1 + inputs);
  const auto checked = [&](int signal) {
    if (signal < 0 || signal / 2 >= std::ssize(nodes_)) throw std::invalid_argument("no signal");
    return signal;
  };
  for (const auto& [is_xor, left, right] : gates)
    nodes_.push_back({is_xor != 0, false, checked(left), checked(right)});
  for (const int signal : counted_) nodes_[checked(signal) / 2].is_counted = true;
  order_loops();
  by_level_.resize(loops_.size() + 1);
  for (int at = 0; at < std::ssize(nodes_); ++at) {
    Node& node = nodes_[at];
    if (at > inputs)
      node.level = std::max(nodes_[node.left / 2].level, nodes_[node.right / 2].level);
    by_level_[node.level].push_back(at);
  }
}

// From the inside out, the next loop is that of the input which reaches the fewest other gates.
void Simulation::order_loops() {
  std::vector<uint64_t> supports(nodes_.size());
  for (int at = 1; at < std::ssize(nodes_); ++at) {
    const Node& node = nodes_[at];
    supports[at] =
        at <= inputs_ ? uint64_t{1} << at : supports[node.left / 2] | supports[node.right / 2];
  }
  loops_.resize(std::max(0, inputs_ - kBlockInputs));
  for (int level = int(loops_.size()); level > 0; --level, Cancellation::poll()) {
    std::array<int64_t, kMostInputs + 1> reached{};
    for (uint64_t support : supports) {
      for (; support; support &= support - 1) ++reached[std::countr_zero(support)];
    }
    // An input that has no loop yet reaches itself.
    const int input =
        int(std::ranges::min_element(reached, {}, [](int64_t x) { return uint64_t(x - 1); }) -
            reached.begin());
    TNSAT_ASSERT(input > 0 && input <= inputs_ && nodes_[input].level == 0);
    loops_[level - 1] = input, nodes_[input].level = level;
    std::erase_if(supports, [&](uint64_t support) { return support >> input & 1; });
  }
}

double Simulation::seconds() const {
  double total = 0;
  for (const Node& node : nodes_)
    total += std::ldexp(kGateSeconds + node.is_counted * kCountSeconds, node.level);
  return total;
}

double Simulation::done() const { return std::ldexp(double(turn_), -int(loops_.size())); }

void Simulation::start() {
  blocks_.assign(nodes_.size(), {});
  int place = 0;
  for (int input = 1; input <= inputs_; ++input) {
    if (nodes_[input].level) continue;
    TNSAT_ASSERT(place < kBlockInputs);
    for (int lane = 0; lane < 64 * kWords; ++lane)
      blocks_[input][lane / 64] |= uint64_t(lane >> place & 1) << lane % 64;
    ++place;
  }
}

void Simulation::compute(int at) {
  Node& node = nodes_[at];
  uint64_t* __restrict const to = blocks_[at].data();
  if (at > inputs_) {
    const uint64_t* __restrict const left = blocks_[node.left / 2].data();
    const uint64_t* __restrict const right = blocks_[node.right / 2].data();
    const uint64_t left_flip = all_bits(node.left % 2), right_flip = all_bits(node.right % 2);
    if (node.is_xor) {
      for (int word = 0; word < kWords; ++word)
        to[word] = left[word] ^ right[word] ^ (left_flip ^ right_flip);
    } else {
      for (int word = 0; word < kWords; ++word)
        to[word] = (left[word] ^ left_flip) & (right[word] ^ right_flip);
    }
  } else if (node.level) {
    std::fill_n(to, kWords, all_bits(turn_ >> (loops_.size() - node.level) & 1));
  }
  if (!node.is_counted) return;
  uint64_t ones = 0;
  for (int word = 0; word < kWords; ++word) ones += std::popcount(to[word]);
  node.ones += ones;
}

bool Simulation::advance() {
  if (blocks_.empty()) start();
  const int depth = int(loops_.size());
  for (size_t work = 0; turn_ >> depth == 0; ++turn_) {
    if (work >= kGatesPerPoll && (work = 0, Cancellation::poll())) return false;
    for (int level = turn_ ? depth - std::countr_zero(turn_) : 0; level <= depth; ++level) {
      for (const int at : by_level_[level]) compute(at);
      work += by_level_[level].size();
    }
  }
  return true;
}

std::vector<uint64_t> Simulation::counts() const {
  TNSAT_ASSERT(done() == 1);
  const uint64_t all = uint64_t{1} << (kBlockInputs + loops_.size());
  std::vector<uint64_t> counts;
  for (const int signal : counted_) {
    const Node& node = nodes_[signal / 2];
    const uint64_t ones = node.ones << (loops_.size() - node.level);
    TNSAT_ASSERT(ones <= all);
    counts.push_back(signal % 2 ? all - ones : ones);
  }
  return counts;
}

}  // namespace tnsat::counting
