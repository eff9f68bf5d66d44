// The executor on the vector kernels: floats with one exponent for each tensor, or residues.
#pragma once

#include <deque>

#include "common/pages.hpp"
#include "tensor/execution/executor.hpp"
#include "tensor/execution/loops.hpp"
#include "tensor/execution/wide.hpp"

namespace tnsat {

struct FloatPass {
  std::vector<Wide> symbols;
  bool absolute = false;  // Take integer entries without their signs.
  double jitter = 0;      // Move each entry by about this share of itself, at random.
  bool strict = true;     // Throw Underflow if a value is lost below the range.
};

struct Underflow : std::exception {};

template <class Part>
class VectorExecutor : public Executor {
 public:
  // A real executor of doubles takes passes of both kinds.
  VectorExecutor(std::shared_ptr<const Program> program, bool is_complex, int vector_bytes);

  void use_floats(FloatPass pass);
  void use_residues(int64_t prime, std::vector<int64_t> symbols);

  // The result is added to `entries` in place of the totals: real and imaginary parts in turn if
  // complex, all to be multiplied by 2^target_exponent().
  void collect_into(std::span<double> entries);
  int64_t target_exponent() const { return target_exponent_; }

  std::vector<Wide> take_totals();

  // The size that the first total would have had if no step had cancelled, roughly.
  Wide take_scale() { return std::exchange(scale_, {}); }

 private:
  struct State {
    int64_t exponent = 0;
    double size = 0;  // Of the largest stored part.
                      // The most by which a step on the way here fell short of its operands.
    double cancellation = 1;
  };

  void load(int id) override;
  void begin() override;
  double contract(int id, const Turn& turn) override;
  void finish(int id, double size) override;
  ThreadPool& pool() override { return loops_.pool(); }
  void collect(int id, int64_t slot) override;
  double contract_scalars(const Op& op, const PairwiseStep& step);
  double contract_lanes(const Op& op, const PairwiseStep& step);
  void rescale(int id);
  Wide value_of(const Op& op, int64_t entry, uint64_t salt) const;
  // The room of one plane of a tensor, gaps and all.
  std::span<Part> room(const Op& op, int plane) const;
  // Calls visit(entries, index of the first) for each stretch that has no gap.
  template <class Visit>
  void for_each_run(const Op& op, int plane, Visit visit) const;

  int planes_;
  int64_t plane_;
  Pages<Part> arena_;
  Loops loops_;
  std::deque<Loops> own_loops_;  // For each thread, in a fusion.
  std::vector<State> states_;
  FloatPass pass_;
  int64_t prime_ = 0;
  std::vector<int64_t> residues_;
  std::vector<Wide> totals_;
  Wide scale_;
  std::span<double> target_;
  int64_t target_exponent_ = 0;
  bool target_is_empty_ = true;
};

}  // namespace tnsat
