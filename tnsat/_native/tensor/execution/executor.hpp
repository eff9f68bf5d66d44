// Runs a program over a range of slices, computing again only what has changed.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "tensor/execution/thread_pool.hpp"
#include "tensor/planning/program.hpp"

namespace tnsat {

// One run of a step: the whole of it, or its share of a turn of a fusion.
struct Turn {
  Shape axes;                                  // Of each tensor, those that it runs over.
  Shape corner{};                              // The first entry in each.
  bool accumulates = false, completes = true;  // As to the sums in its part of the result.
  int worker = -1;  // The thread that has the turn to itself, in a fusion.
};

class Executor {
 public:
  explicit Executor(std::shared_ptr<const Program> program);
  virtual ~Executor() = default;

  // Adds the slices from `first` up to `last` to the totals. fixed[i] is the value of the index at
  // level sliced_count + i.
  void run(uint64_t first, uint64_t last, const std::vector<int>& fixed);

  // Where the time has gone: for each op, the seconds of its last run if it was a large step.
  const std::vector<float>& seconds() const { return seconds_; }
  int64_t ops_run() const { return ops_run_; }

 protected:
  virtual void load(int id) = 0;
  // A step is begun, contracted in one turn or many, and finished. Each turn that completes its
  // sums gives a size, and the step is finished with the largest.
  virtual void begin() {}
  virtual double contract(int id, const Turn& turn) = 0;
  virtual void finish(int id, double size) = 0;
  virtual ThreadPool& pool() { return one_thread_; }
  virtual void collect(int id, int64_t slot) = 0;

  // The arithmetic has changed: all results are void, but for the exact ones if `keep_exact`.
  void invalidate(bool keep_exact);

  // Calls entry(position in the op, entry of the leaf) for the present slice of the op's leaf.
  template <class Entry>
  void for_each_entry(const Op& op, Entry&& entry) const {
    TNSAT_ASSERT(op.is_load());
    if (op.leaf == Op::kOne) return entry(0, 1);
    const Tensor& tensor = program_->network->tensors[op.leaf];
    std::array<size_t, 64> toggles;
    size_t source = 0;
    for (int axis = 0; axis < tensor.rank(); ++axis) {
      const int index = tensor.indices[axis];
      if (const int level = program_->level_of[index]; level >= 0) {
        source |= size_t{values_[level]} << axis;
        continue;
      }
      const auto is_below = [&](int other) {
        return program_->level_of[other] < 0 &&
               program_->position[other] < program_->position[index];
      };
      toggles[std::ranges::count_if(tensor.indices, is_below)] = size_t{1} << axis;
    }
    entry(0, tensor.entries[source]);
    for (size_t step = 1; step >> op.rank == 0; ++step) {
      source ^= toggles[std::countr_zero(step)];
      entry(step ^ (step >> 1), tensor.entries[source]);
    }
  }

  bool is_symbolic(const Op& op) const {
    return op.leaf != Op::kOne && program_->network->tensors[op.leaf].symbolic;
  }

  std::shared_ptr<const Program> program_;

 private:
  void run_step(int id);
  void run_fusion(const Fusion& fusion, const std::function<void(double)>& report);

  ThreadPool one_thread_{1};
  std::vector<uint8_t> values_;  // By level.
  int stale_;                    // Ops at this level or below hold nothing of use.
  std::vector<double> work_before_;
  std::vector<float> seconds_;
  int64_t ops_run_ = 0;
};

// One entry at a time, in any arithmetic: for floats whose range within one tensor is too great for
// the vector kernels, and for big integers.
template <class Number>
class ScalarExecutor : public Executor {
 public:
  using Convert = std::function<Number(int64_t)>;
  using IsZero = bool (*)(const Number&);

  ScalarExecutor(std::shared_ptr<const Program> program, std::vector<Number> symbols,
                 Convert convert, IsZero is_zero)
      : Executor(std::move(program)),
        symbols_(std::move(symbols)),
        convert_(std::move(convert)),
        is_zero_(is_zero),
        zero_(convert_(0)),
        one_(convert_(1)),
        arena_(program_->arena_entries),
        totals_(program_->total_count, zero_) {}

  std::vector<Number> take_totals() {
    return std::exchange(totals_, std::vector<Number>(totals_.size(), zero_));
  }

 private:
  Number number(int64_t entry) const {
    return entry == 0 ? zero_ : entry == 1 ? one_ : convert_(entry);
  }

  // A big integer that is added to nothing is shared, not copied.
  void add(Number& sum, const Number& term) const { sum = is_zero_(sum) ? term : sum + term; }

  std::span<Number> entries(const Op& op) {
    TNSAT_ASSERT(op.offset + (size_t{1} << op.rank) <= arena_.size());
    return {&arena_[op.offset], size_t{1} << op.rank};
  }

  void load(int id) override {
    const Op& op = program_->ops[id];
    for_each_entry(op, [&](size_t at, int64_t entry) {
      arena_[op.offset + at] = is_symbolic(op) ? symbols_.at(entry) : number(entry);
    });
  }

  double contract(int id, const Turn& turn) override {
    const Op& op = program_->ops[id];
    const auto a = entries(program_->ops[op.a]).subspan(turn.corner.a);
    const auto b = entries(program_->ops[op.b]).subspan(turn.corner.b);
    const auto c = entries(op).subspan(turn.corner.c);
    const bool is_long = op.bits > 1e4;
    for (uint64_t at = 0; !turn.accumulates;) {
      c[at] = zero_;
      if (!(at = (at - turn.axes.c) & turn.axes.c)) break;
    }
    for_each_term(op.shape, turn.axes, Dense(), [&](int64_t in_a, int64_t in_b, int64_t in_c) {
      if (!is_zero_(a[in_a]) && !is_zero_(b[in_b])) add(c[in_c], a[in_a] * b[in_b]);
      if (is_long || ++terms_ % kTermsPerPoll == 0) Cancellation::poll();
    });
    return 0;
  }

  void finish(int id, double) override {
    const Op& op = program_->ops[id];
    if (op.frees_a) std::ranges::fill(entries(program_->ops[op.a]), zero_);
    if (op.frees_b) std::ranges::fill(entries(program_->ops[op.b]), zero_);
    if (!op.existential) return;
    for (Number& entry : entries(op)) entry = number(!is_zero_(entry));
  }

  void collect(int id, int64_t slot) override {
    const Op& op = program_->ops[id];
    TNSAT_ASSERT(slot + (int64_t{1} << op.rank) <= std::ssize(totals_));
    for (int64_t at = 0; at >> op.rank == 0; ++at) {
      add(totals_[slot + at], arena_[op.offset + at]);
    }
  }

  static constexpr uint64_t kTermsPerPoll = 512;

  uint64_t terms_ = 0;
  std::vector<Number> symbols_;
  Convert convert_;
  IsZero is_zero_;
  Number zero_, one_;
  std::vector<Number> arena_, totals_;
};

}  // namespace tnsat
