// Counting by forward checking (Haralick and Elliott, 1980) on a packed row, with components but
// with no learning and no cache. A node takes about a microsecond. It wins on formulae that
// encode a small constraint problem: colourings, Latin squares, exact covers.
//
// A projected formula is searched in the same free order, and each projection is counted once.
#pragma once

#include "cdp/dpll/fields.hpp"
#include "cdp/dpll/projections.hpp"
#include "cdp/dpll/sampling.hpp"

namespace tnsat::cdp {

class ForwardChecker final : public SampledCounter {
 public:
  // The problem's factor is left out of the value.
  ForwardChecker(std::shared_ptr<const Packing> packing, FieldRules::Order order,
                 std::shared_ptr<Projections> counted);

  void start(std::vector<Lit> literals) override;
  std::optional<Cube> give_away() override;
  // Throws std::bad_alloc if the projections that have been met outgrow the memory.
  std::optional<Number> advance() override;
  double done() const override;
  Statistics statistics() const override { return statistics_; }
  double estimate(uint64_t effort, uint64_t seed) override;
  uint64_t work() const override { return rules_.work(); }

 private:
  // A part being counted, and its branch under way. The parts that the branch left are on the
  // stack of rows, from `first_child` to `end_of_children`, and the last is counted first.
  struct Frame {
    size_t row, first_child, end_of_children;
    Lit *trail, *end_of_trail;
    Lit lit;
    float share;  // of the work, that its first branch is expected to take
    bool in_second;
    bool is_existential;  // no projected variable is open, so that one model settles it
    bool is_projection;   // its branch has set the last projected variable
    Number sum, product;
  };
  // Looks for parts while that succeeds, and otherwise ever more rarely.
  struct Backoff {
    uint32_t wait = 0, skipped = 0;
  };
  // The sum of the weights of some slots, kept until another takes its place.
  struct Domain {
    uint64_t slots = 0;
    size_t word = 0;
    Number sum;
  };
  static constexpr int kDomainBits = 12;

  void begin_cube();
  void open(size_t row);
  void begin_branch(Frame& frame, Lit lit);
  void expand(Frame& frame, bool is_consistent);
  bool end_branch(Frame& frame);
  size_t split(size_t row, Number& product);
  void multiply_in_domain(const uint64_t* row, Number& product);
  void weigh(Frame& frame);
  size_t size_of(const uint64_t* row) const;
  bool has_projected(const uint64_t* row) const;

  std::shared_ptr<const Packing> packing_;
  FieldRules rules_;
  bool is_projected_;
  Rows rows_;
  std::vector<Lit> trail_;
  std::vector<Frame> frames_;  // the first has the cube as its only branch
  size_t depth_ = 0;
  std::vector<Backoff> backoffs_;  // by the number of fields
  std::vector<Lit> cube_;
  std::shared_ptr<Projections> counted_;
  std::vector<uint64_t> key_, unweighed_;
  std::vector<Domain> domains_;
  Product factors_;  // Empty between uses. In a trace, its factors make one node.
  Statistics statistics_;
};

}  // namespace tnsat::cdp
