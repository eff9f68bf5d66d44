#include "cdp/dpll/dpll.hpp"

#include <algorithm>

#include "common/cancellation.hpp"

namespace tnsat::cdp {
namespace {

// Setting up another counter takes as long as listing some hundreds of models.
constexpr uint64_t kFewestLooseModels = 300;
// The other counter is far slower at refuting, so it gets only branches with few conflicts.
constexpr uint64_t kModelsPerConflict = 30;

}  // namespace

Dpll::Dpll(const Problem& problem, Branching branching, std::shared_ptr<Projections> counted,
           Delegate delegate)
    : problem_(problem),
      propagator_(problem),
      rule_(branching == Branching::kLookahead ? lookahead_rule(propagator_)
                                               : shortest_clause_rule(propagator_)),
      counted_(std::move(counted)),
      key_(counted_->key_words()),
      delegate_(std::move(delegate)) {
  frames_.assign(2, {propagator_.everything(), {}, true, false, 0});
  weighted_bits_.resize(frames_[0].residual.words());
  projected_bits_.resize(weighted_bits_.size());
  for (Lit lit = 0; lit < problem.weights.size(); ++lit) {
    const bool is_existential = problem.existential[var_of(lit)];
    is_projected_ |= is_existential;
    is_weighted_ |= !problem.weights[lit].is_one();
    if (!problem.weights[lit].is_one()) weighted_bits_[lit / 64] |= block_of(lit).bits;
    if (!is_existential) projected_bits_[lit / 64] |= block_of(lit).bits;
  }
  for (Var var = 0; is_weighted_ && var < problem.variables(); ++var)
    free_weights_.push_back(problem.free_weight(var));
}

void Dpll::start(std::vector<Lit> literals) {
  TNSAT_ASSERT(depth_ == 0);
  cube_ = std::move(literals);
}

// Returns false on a conflict.
bool Dpll::begin_cube() {
  Frame& root = frames_[0];
  root.sum.reset(0);
  root.models = models_;
  root.conflicts = statistics_.conflicts;
  Residual& residual = frames_[1].residual;
  residual.copy(root.residual);
  for (Lit lit : cube_) {
    if (residual.is_open(lit) ? !propagator_.assign(residual, lit) : !residual.is_true(lit)) {
      return false;
    }
  }
  depth_ = 1;
  open();
  return true;
}

// The frame goes on as if its present branch were the second.
std::optional<Cube> Dpll::give_away() {
  Cube piece{cube_};
  for (size_t depth = 1; depth < depth_ && !frames_[depth].is_existential; ++depth) {
    Frame& frame = frames_[depth];
    TNSAT_ASSERT(frame.split.kind == Split::kOnLiteral);
    piece.literals.push_back(frame.split.lit ^ 1);
    piece.share *= 1 - frame.split.share;
    if (std::exchange(frame.in_second, true)) continue;
    frame.split = {Split::kOnLiteral, frame.split.lit ^ 1, 1 - frame.split.share};
    return piece;
  }
  return std::nullopt;
}

std::optional<Number> Dpll::advance() {
  if (depth_ == 0 && !begin_cube()) return 0;
  for (uint64_t poll_at = work() + between_polls(kWorkPerPoll); depth_ > 0;) {
    Frame& frame = frames_[depth_];
    if (delegated_) {
      const std::optional<Number> value = delegated_->advance();
      if (!value) return std::nullopt;
      take_delegated(*value);
    } else if (frame.split.kind != Split::kOnLiteral) {
      close();
    } else if (!frame.in_second) {
      descend(frame.split.lit);
    } else {
      descend(frame.split.lit ^ 1);
    }
    if (work() < poll_at) continue;
    poll_at = work() + between_polls(kWorkPerPoll);
    if (depth_ > 0 && Cancellation::poll()) return std::nullopt;
  }
  return frames_[0].sum;
}

// Every projected variable gets a value, so that a projection is always the same key.
Split Dpll::choose(Residual& residual) {
  const Split split = rule_->choose(residual);
  if (split.kind != Split::kSatisfied || !is_projected_) return split;
  const Lit lit = open_projected(residual);
  return lit == kNone ? split : Split{Split::kOnLiteral, lit};
}

// Prepares the top frame, whose residual has been propagated.
void Dpll::open() {
  Frame& frame = frames_[depth_];
  frame.in_second = false;
  frame.sum.reset(0);
  frame.models = models_;
  frame.conflicts = statistics_.conflicts;
  if (is_loose(frames_[depth_ - 1])) {
    frame.split = {Split::kSatisfied};
    delegated_ = delegate_(remainder(frame.residual));
    return;
  }
  frame.split = choose(frame.residual);
  if (frame.split.kind == Split::kRefuted) return void(++statistics_.conflicts);
  frame.is_existential = is_projected_ && open_projected(frame.residual) == kNone;
  if (frame.is_existential && !frames_[depth_ - 1].is_existential &&
      counted_->contains(projection(frame.residual))) {
    frame.split.kind = Split::kRefuted;
  } else if (frame.split.kind == Split::kSatisfied) {
    frame.sum = is_projected_ ? 1 : free_weight(frame.residual);
    ++models_;
  } else {
    ++statistics_.branches, ++statistics_.dpll_branches;
  }
}

bool Dpll::is_loose(const Frame& frame) const {
  const uint64_t conflicts = statistics_.conflicts - frame.conflicts;
  return !is_projected_ &&
         models_ - frame.models > std::max(kFewestLooseModels, kModelsPerConflict * conflicts);
}

// The variables that have a value stay, as existential ones in no clause.
Problem Dpll::remainder(const Residual& residual) const {
  Problem part{{}, problem_.weights, problem_.existential, {}};
  for (Var var = 0; var < part.variables(); ++var) {
    if (!residual.is_open(positive(var))) part.retire(var);
  }
  std::vector<Lit> open;
  for (Clause clause : problem_.clauses) {
    if (std::ranges::any_of(clause, [&](Lit lit) { return residual.is_true(lit); })) continue;
    open.clear();
    for (Lit lit : clause) {
      if (residual.is_open(lit)) open.push_back(lit);
    }
    TNSAT_ASSERT(open.size() >= 2);
    part.add_clause(open);
  }
  return part;
}

void Dpll::take_delegated(const Number& value) {
  const Statistics counts = std::exchange(delegated_, nullptr)->statistics();
  statistics_ = statistics_ + counts;
  models_ += counts.cache_hits + counts.contractions;
  frames_[depth_].sum = value;
  propagator_.spend(kWorkPerPoll);
}

void Dpll::descend(Lit lit) {
  if (depth_ + 1 == frames_.size()) frames_.push_back(frames_[0]);
  Frame &frame = frames_[depth_], &child = frames_[depth_ + 1];
  child.residual.copy(frame.residual);
  if (propagator_.assign(child.residual, lit)) {
    ++depth_;
    return open();
  }
  ++statistics_.conflicts;
  rule_->note_conflict();
  if (std::exchange(frame.in_second, true)) frame.split.kind = Split::kSatisfied;
}

// Hands the top frame's value to its parent.
void Dpll::close() {
  Frame &frame = frames_[depth_], &parent = frames_[depth_ - 1];
  --depth_;
  // Another thread may have counted the projection meanwhile.
  const bool is_projection = frame.is_existential && !parent.is_existential;
  const bool has_value =
      !frame.sum.is_zero() && (!is_projection || counted_->insert(projection(frame.residual)));
  if (has_value) {
    if (is_weighted_) weigh(frame.sum, parent.residual, frame.residual);
    parent.sum += frame.sum;
    propagator_.spend(20);
  }
  if (std::exchange(parent.in_second, true) || (has_value && parent.is_existential)) {
    parent.split.kind = Split::kSatisfied;
  }
}

void Dpll::weigh(Number& value, const Residual& before, const Residual& after) {
  factors_ *= value;
  for (uint32_t word = 0; word < after.words(); ++word) {
    const uint64_t fresh = after.truth()[word] & ~before.truth()[word] & weighted_bits_[word];
    for_each_node({fresh, word}, [&](Lit lit) { factors_ *= problem_.weights[lit]; });
  }
  value = factors_.take();
}

Number Dpll::free_weight(const Residual& residual) {
  for (uint32_t word = 0; word < residual.words(); ++word) {
    const uint64_t open = residual.open_bits(word) & Residual::kNegativeBits;
    if (!open) continue;
    const uint64_t weighted = weighted_bits_[word] | weighted_bits_[word] >> 1;
    factors_ *= int64_t{1} << std::popcount(open & ~weighted);
    for_each_node({open & weighted, word},
                  [&](Lit lit) { factors_ *= free_weights_[var_of(lit)]; });
  }
  return factors_.take();
}

Lit Dpll::open_projected(const Residual& residual) const {
  for (uint32_t word = 0; word < residual.words(); ++word) {
    const uint64_t open = residual.open_bits(word) & projected_bits_[word];
    if (open) return 64 * word + std::countr_zero(open);
  }
  return kNone;
}

// A bit that is always set, and then one for each projected variable.
const uint64_t* Dpll::projection(const Residual& residual) {
  std::ranges::fill(key_, 0);
  key_[0] = 1;
  size_t place = 1;
  for (uint32_t word = 0; word < residual.words(); ++word) {
    for_each_node({projected_bits_[word] & Residual::kNegativeBits, word}, [&](Lit lit) {
      key_[place / 64] |= uint64_t{residual.is_true(lit)} << place % 64;
      ++place;
    });
  }
  return key_.data();
}

double Dpll::estimate(uint64_t effort, uint64_t seed) {
  Residual child = propagator_.everything();
  const auto expand = [&](Residual& residual, auto put) {
    const Split split = choose(residual);
    for (int side = 0; side < 2 && split.kind == Split::kOnLiteral; ++side) {
      child.copy(residual);
      if (!propagator_.assign(child, split.lit ^ side)) {
        rule_->note_conflict();
        continue;
      }
      size_t open = 0;
      for (size_t word = 0; word < child.words(); ++word)
        open += std::popcount(child.open_bits(word));
      put(open, child);
    }
  };
  return sample_tree(*this, propagator_.everything(), expand, effort, seed);
}

double Dpll::done() const {
  double done = 0, share = 1;
  for (size_t depth = 1; depth <= depth_; ++depth) {
    const Frame& frame = frames_[depth];
    if (frame.in_second) done += share * frame.split.share;
    share *= frame.in_second ? 1 - frame.split.share : frame.split.share;
  }
  return done;
}

}  // namespace tnsat::cdp
