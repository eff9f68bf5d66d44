// The value of every node of a compiled formula, under some weights and assumptions.
#pragma once

#include <memory>

#include "cdp/compiled/nnf.hpp"

namespace tnsat::cdp {

// The bytes that numbers hold beside themselves.
class HeapMeter {
 public:
  explicit HeapMeter(size_t memory) : left_(int64_t(std::min<size_t>(memory, INT64_MAX))) {}

  // Throws std::bad_alloc past the limit.
  void take(size_t bytes) {
    if ((left_ -= int64_t(bytes)) < 0) throw std::bad_alloc();
  }
  void give(size_t bytes) { left_ += int64_t(bytes); }
  static size_t of(const Number& number) {
    if (number.integer()) return number.length() > 4 ? 8 * number.length() + 16 : 0;
    return number.is_bounded() ? 0 : 200 + 32 * number.length();
  }

 private:
  int64_t left_;
};

class Evaluation {
 public:
  // One pass. The weights are by literal.
  Evaluation(std::shared_ptr<const Nnf> nnf, std::vector<Number> weights, size_t memory);

  const Nnf& nnf() const { return *nnf_; }
  const Number& operator[](Ref ref) const { return values_[ref]; }
  const Number& total() const { return values_[nnf_->root()]; }

  // While it lives, the literals' negations weigh 0. Only the nodes above those are computed again.
  class Assumptions {
   public:
    Assumptions(Evaluation& evaluation, std::span<const Lit> literals);
    Assumptions(const Assumptions&) = delete;
    ~Assumptions() { retract(); }

   private:
    void change(Ref ref, Number value);
    void retract();

    Evaluation& evaluation_;
    std::vector<std::pair<Ref, Number>> old_;
  };

  // The value under each literal, by one pass from the root down.
  std::vector<Number> marginals() const;

 private:
  Number computed(Ref node) const;
  void find_parents();

  std::shared_ptr<const Nnf> nnf_;
  HeapMeter meter_;
  std::vector<Number> values_;
  std::vector<uint32_t> parent_starts_;
  std::vector<Ref> parents_;
  std::vector<uint64_t> is_stale_;
};

}  // namespace tnsat::cdp
