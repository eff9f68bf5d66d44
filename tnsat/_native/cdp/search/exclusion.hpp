// The search on the reduced formula that branches on the clauses' new variables before all others.
//
// Setting a clause's variable makes all its literals false, which rules out the variable of every
// clause with an opposite literal. Once all are set, the old variables left are free. So the value
// is a signed sum over the sets of clauses that can be false together: inclusion and exclusion.
// Wide clauses nearly always clash, which leaves few such sets. They are listed here on bit sets.
//
// Its cubes are of the new variables: that of clause j has the number of the old variables plus j.
#pragma once

#include "cdp/cubes/cube_counter.hpp"

namespace tnsat::cdp {

class Exclusion final : public CubeCounter {
 public:
  // Whether the problem is unprojected and small enough for tables of all pairs of clauses.
  static bool fits(const Problem& problem);
  // The problem must outlive this. Its factor is left out of the value.
  explicit Exclusion(const Problem& problem);

  // The expected time in nanoseconds, from random descents (Knuth's estimator).
  double estimate();
  double expected_terms() const { return expected_terms_; }

  void start(std::vector<Lit> literals) override;
  std::optional<Number> advance() override;
  std::optional<Cube> give_away() override;
  // Only what was given away. The terms so far say more about a whole count.
  double done() const override { return 1 - kept_; }
  Statistics statistics() const override { return {.terms = terms_}; }

 private:
  using Bits = std::span<uint64_t>;
  static Bits row(std::vector<uint64_t>& table, size_t index, size_t words) {
    return {table.data() + index * words, words};
  }
  Bits covered(size_t depth) { return row(covered_, depth, variable_words_); }
  Bits candidates(size_t depth) { return row(candidates_, depth, clause_words_); }

  void tabulate_free_weights();
  // A size of 0 stands for one that is known only at run time.
  template <size_t kVariableWords, size_t kClauseWords>
  size_t extend(size_t depth, size_t clause);
  template <size_t kVariableWords, size_t kClauseWords>
  bool enumerate();
  void weigh(size_t depth, size_t clause);
  Number term(size_t depth);
  void add_own_term(size_t depth, int sign);
  bool begin_cube();
  Number total();

  const Problem& problem_;
  size_t variable_words_, clause_words_;
  bool is_plain_;
  std::vector<uint64_t> variables_;   // by clause
  std::vector<uint64_t> positives_;   // by clause: the variables that it holds unnegated
  std::vector<uint64_t> compatible_;  // by clause: those that it does not clash with
  std::vector<uint64_t> holders_;     // by literal: the clauses that hold it

  // By depth: the variables that the chosen clauses set, the clauses that may still be added, and
  // the signed weight of the literals set.
  std::vector<uint64_t> covered_, candidates_;
  std::vector<Number> weights_;
  std::vector<uint32_t> chosen_;
  size_t depth_ = 0;
  // The cube that is left, which fixes the sets up to depth `base_`; the candidates that there were
  // at that depth; and the share of the first cube that it is.
  std::vector<Lit> cube_;
  size_t base_ = 0;
  std::vector<uint64_t> base_candidates_;
  double kept_ = 1;
  int sign_ = 1;  // of the terms at even depths
  bool has_begun_ = false;
  std::vector<Lit> forced_;  // by the last step
  size_t forced_count_ = 0;
  Product factors_;  // Empty between uses. In a trace, its factors make one node.

  std::vector<int64_t> tally_;  // unweighted: the signed terms by their number of set variables
  std::vector<Number> free_weights_;  // weighted: by byte of `covered`, the weight of those not set
  std::vector<Number> sums_;          // weighted: by depth, so that rounding errors stay small
  uint64_t terms_ = 0;
  double expected_terms_ = 1;
};

}  // namespace tnsat::cdp
