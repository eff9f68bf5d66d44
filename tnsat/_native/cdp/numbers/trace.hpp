// A record of the sums and products that a count makes of its literals.
//
// A search that is given traced literals as its weights needs no other change: each operation on
// them adds a node, and its value is the root of a smooth d-DNNF. Threads may add nodes at once.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <mutex>
#include <span>
#include <vector>

#include "cdp/numbers/integer.hpp"
#include "common/pages.hpp"

namespace tnsat::cdp {

// A literal, numbered as in a `Problem`, or above those a node.
using Ref = uint32_t;

// A product of nothing is true, and a sum of nothing false. Any other sum has two terms. Constants
// come from the signed reduction to 2SAT±.
enum class NodeKind : uint8_t { kProduct, kSum, kConstant };

class Trace {
 public:
  // A product of more factors becomes a tree, so that a change to one of them costs little.
  static constexpr size_t kMostFactors = 16;

  // Adding a node throws std::bad_alloc past `memory`.
  Trace(uint32_t variables, size_t memory);

  uint32_t variables() const { return variables_; }
  bool is_literal(Ref ref) const { return ref < 2 * variables_; }
  Ref truth() const { return 2 * variables_; }
  Ref falsity() const { return 2 * variables_ + 1; }

  // The factors are used as scratch. These two leave out truth and falsity.
  Ref product(std::span<Ref> factors);
  Ref sum(Ref first, Ref second);
  Ref constant(const Integer& value);

  // Nodes come after their children. These are for when no thread adds any.
  size_t end() const { return 2 * size_t{variables_} + used_; }
  NodeKind kind(Ref node) const { return NodeKind(*place(node) % 4); }
  std::span<const Ref> children(Ref node) const {
    return {place(node) + 1, kind(node) == NodeKind::kConstant ? 0 : *place(node) / 4};
  }
  const Integer& value(Ref node) const { return constants_[place(node)[1]]; }

 private:
  static constexpr int kSegmentBits = 20;

  uint32_t* place(Ref node) const {
    const size_t word = node - 2 * size_t{variables_};
    return starts_[word >> kSegmentBits].load(std::memory_order_acquire) +
           word % (1 << kSegmentBits);
  }
  Ref add(NodeKind kind, std::span<const Ref> words);

  uint32_t variables_;
  size_t most_words_;
  std::atomic<size_t> used_ = 0;
  std::array<std::atomic<uint32_t*>, (size_t{1} << (32 - kSegmentBits))> starts_{};
  std::mutex mutex_;
  std::vector<Pages<uint32_t>> segments_;
  std::vector<Integer> constants_;
  Ref minus_one_ = 0;
};

struct Traced {
  Trace* trace;
  Ref ref;
};

}  // namespace tnsat::cdp
