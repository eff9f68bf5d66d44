// Counting by plain DPLL: no learning, no components and no cache, but a node costs very little.
//
// It wins on small formulae that are hard to satisfy, where nearly every branch ends in a conflict
// and learned clauses are too long to be met again. As its branches do not affect each other, the
// size of its tree can be estimated from a sample, before any time is staked on it.
//
// Such a formula may have a corner with very many models. So once the first branch of a node has
// met far more models than conflicts, its second is handed to a counter that has components and a
// cache.
//
// A projected formula is searched in the same free order, and each projection is counted once.
#pragma once

#include <functional>

#include "cdp/dpll/projections.hpp"
#include "cdp/dpll/rules.hpp"
#include "cdp/dpll/sampling.hpp"

namespace tnsat::cdp {

class Dpll final : public SampledCounter {
 public:
  enum class Branching { kShortestClause, kLookahead };

  // Makes the counter for a branch that is handed over.
  using Delegate = std::function<std::unique_ptr<Counter>(Problem)>;

  // The problem must fit a BitPropagator, and outlive this. Its factor is left out of the value.
  Dpll(const Problem& problem, Branching branching, std::shared_ptr<Projections> counted,
       Delegate delegate);

  void start(std::vector<Lit> literals) override;
  std::optional<Cube> give_away() override;
  // Throws std::bad_alloc if the projections that have been met outgrow the memory.
  std::optional<Number> advance() override;
  double done() const override;
  Statistics statistics() const override { return statistics_; }
  double estimate(uint64_t effort, uint64_t seed) override;
  uint64_t work() const override { return propagator_.work(); }

 private:
  struct Frame {
    Residual residual;
    Split split;
    bool in_second;
    bool is_existential;  // no projected variable is open, so that one model settles it
    Number sum;
    uint64_t models = 0, conflicts = 0;  // the totals when the frame was opened
  };

  Split choose(Residual& residual);
  bool begin_cube();
  void open();
  void descend(Lit lit);
  void close();
  bool is_loose(const Frame& frame) const;
  Problem remainder(const Residual& residual) const;
  void take_delegated(const Number& value);
  void weigh(Number& value, const Residual& before, const Residual& after);
  Number free_weight(const Residual& residual);
  Lit open_projected(const Residual& residual) const;
  const uint64_t* projection(const Residual& residual);

  const Problem& problem_;
  BitPropagator propagator_;
  std::unique_ptr<Rule> rule_;
  std::vector<uint64_t> weighted_bits_, projected_bits_;  // by literal
  std::vector<Number> free_weights_;
  Product factors_;  // Empty between uses. In a trace, its factors make one node.
  bool is_projected_ = false, is_weighted_ = false;
  std::vector<Frame> frames_;  // the first holds the whole problem, and only collects the value
  size_t depth_ = 0;
  std::vector<Lit> cube_;
  std::shared_ptr<Projections> counted_;
  std::vector<uint64_t> key_;
  Statistics statistics_;
  uint64_t models_ = 0;  // cubes, or what stands for them
  Delegate delegate_;
  std::unique_ptr<Counter> delegated_;  // counts the top frame
};

}  // namespace tnsat::cdp
