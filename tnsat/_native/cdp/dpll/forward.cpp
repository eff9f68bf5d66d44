#include "cdp/dpll/forward.hpp"

#include <algorithm>
#include <bit>

namespace tnsat::cdp {
namespace {

constexpr uint32_t kLongestBackoff = 256;
constexpr double kStrataPerOctave = 24;

}  // namespace

// Each frame sets a variable, and each waiting part has one that is open. A few rows are scratch.
ForwardChecker::ForwardChecker(std::shared_ptr<const Packing> packing, FieldRules::Order order,
                               std::shared_ptr<Projections> counted)
    : packing_(std::move(packing)),
      rules_(*packing_, order),
      is_projected_(packing_->key_words > 0),
      rows_(packing_->implications.size() + 6, packing_->row_words),
      trail_(packing_->implications.size() / 2 + 1),
      frames_(packing_->implications.size() / 2 + 2),
      backoffs_(size_of(packing_->everything.data()) + 1),
      counted_(std::move(counted)),
      key_(packing_->key_words),
      unweighed_(packing_->words),
      domains_(size_t{packing_->is_weighted} << kDomainBits) {
  TNSAT_ASSERT(!is_projected_ || key_.size() == counted_->key_words());
}

size_t ForwardChecker::size_of(const uint64_t* row) const {
  size_t fields = 0;
  for (size_t i = 0; i < packing_->words; ++i)
    fields += std::popcount(row[i] & packing_->guards[i]);
  return fields;
}

bool ForwardChecker::has_projected(const uint64_t* row) const {
  uint64_t open = 0;
  for (size_t i = 0; i < packing_->words; ++i) open |= row[i] & packing_->projected_guards[i];
  return open;
}

void ForwardChecker::start(std::vector<Lit> literals) {
  TNSAT_ASSERT(depth_ == 0);
  cube_ = std::move(literals);
}

// A row does not show which literal satisfied a field, so the true ones are followed here.
void ForwardChecker::begin_cube() {
  Frame& root = frames_[depth_++];
  root.first_child = 1;
  root.trail = root.end_of_trail = trail_.data();
  root.in_second = true;
  uint64_t* const row = rows_[root.first_child];
  bool is_consistent = rules_.assign(packing_->root.data(), kNone, row, root.end_of_trail);
  std::vector<uint8_t> is_true(packing_->implications.size());
  std::vector<Lit> unfollowed = packing_->facts;
  const Lit* followed = root.trail;
  for (size_t i = 0; i < cube_.size() && is_consistent; ++i) {
    for (; followed != root.end_of_trail; ++followed) unfollowed.push_back(*followed);
    while (!unfollowed.empty()) {
      const Lit lit = unfollowed.back();
      unfollowed.pop_back();
      if (std::exchange(is_true[lit], true)) continue;
      for (Lit implied : packing_->implications[lit]) unfollowed.push_back(implied);
    }
    const Lit lit = cube_[i];
    if (is_true[lit]) continue;
    is_consistent = !is_true[lit ^ 1] && rules_.assign(row, lit, row, root.end_of_trail);
  }
  expand(root, is_consistent);
}

// A branch is a cube only if all the parts beside its path have been counted. The frame then goes
// on as if its present branch were the second.
std::optional<Cube> ForwardChecker::give_away() {
  Cube piece{cube_};
  for (size_t depth = 1; depth < depth_; ++depth) {
    Frame &frame = frames_[depth], &parent = frames_[depth - 1];
    if (frame.is_existential || parent.end_of_children > parent.first_child) break;
    piece.literals.push_back(frame.lit ^ 1);
    piece.share *= 1 - frame.share;
    if (std::exchange(frame.in_second, true)) continue;
    frame.lit ^= 1;
    frame.share = 1 - frame.share;
    return piece;
  }
  return std::nullopt;
}

std::optional<Number> ForwardChecker::advance() {
  if (packing_->is_refuted) return 0;
  if (depth_ == 0) begin_cube();
  for (uint64_t poll_at = work() + between_polls(kWorkPerPoll);;) {
    Frame& frame = frames_[depth_ - 1];
    if (frame.end_of_children > frame.first_child && !frame.product.is_zero()) {
      open(--frame.end_of_children);
    } else if (!end_branch(frame)) {
      begin_branch(frame, frame.lit ^ 1);
    } else if (--depth_ == 0) {
      return std::exchange(frame.sum, 0);
    } else {
      frames_[depth_ - 1].product *= frame.sum;
    }
    if (work() < poll_at) continue;
    poll_at = work() + between_polls(kWorkPerPoll);
    if (Cancellation::poll()) return std::nullopt;
  }
}

void ForwardChecker::open(size_t row) {
  Frame &frame = frames_[depth_], &parent = frames_[depth_ - 1];
  ++depth_;
  TNSAT_ASSERT(depth_ <= frames_.size());
  frame.row = row;
  frame.first_child = row + 1;
  frame.trail = parent.end_of_trail;
  const FieldRules::Choice choice = rules_.choose(rows_[row]);
  frame.lit = choice.lit;
  frame.share = 1 / float(choice.length);
  frame.in_second = false;
  frame.is_existential = is_projected_ && !has_projected(rows_[row]);
  frame.sum.reset(0);
  ++statistics_.branches, ++statistics_.dpll_branches;
  begin_branch(frame, frame.lit);
}

void ForwardChecker::begin_branch(Frame& frame, Lit lit) {
  frame.end_of_trail = frame.trail;
  expand(frame, rules_.assign(rows_[frame.row], lit, rows_[frame.first_child], frame.end_of_trail));
}

inline void ForwardChecker::expand(Frame& frame, bool is_consistent) {
  uint64_t* const row = rows_[frame.first_child];
  frame.end_of_children = frame.first_child;
  TNSAT_ASSERT(frame.end_of_trail <= trail_.data() + trail_.size());
  frame.product.reset(is_consistent);
  if (!is_consistent) return void(++statistics_.conflicts);
  frame.is_projection = is_projected_ && !frame.is_existential && !has_projected(row);
  if (frame.is_projection) {
    rules_.spend(30);
    std::copy_n(row + packing_->words, packing_->key_words, key_.begin());
    if (counted_->contains(key_.data())) return frame.product.reset(0);
  }
  frame.end_of_children = split(frame.first_child, frame.product);
}

// Returns whether the frame is finished.
bool ForwardChecker::end_branch(Frame& frame) {
  // Another thread may have counted the projection meanwhile.
  const bool has_value =
      !frame.product.is_zero() && (!frame.is_projection || counted_->insert(key_.data()));
  if (has_value) {
    if (packing_->is_weighted && !frame.is_existential) weigh(frame);
    frame.sum += frame.product;
    rules_.spend(10);
  }
  return std::exchange(frame.in_second, true) || (has_value && frame.is_existential);
}

// Replaces a row by its parts, and returns the end of those. A lone domain goes into the product.
// The parts that have projected variables stay together, and are counted last: a projection is
// noted only when everything else is known to have a model. Without them, the largest is last.
size_t ForwardChecker::split(size_t first, Number& product) {
  const size_t fields = size_of(rows_[first]), words = packing_->words;
  rules_.spend(10 + words / 4);
  if (fields == 0) return first;
  Backoff& backoff = backoffs_[fields];
  if (++backoff.skipped <= backoff.wait) return first + 1;
  uint64_t* const rest = unweighed_.data();
  std::copy_n(rows_[first], words, rest);
  const bool keeps_first = is_projected_ && has_projected(rest);
  if (keeps_first) std::fill_n(rows_[first], words, 0);
  size_t end = first + keeps_first, parts = 0, most = 0;
  for (bool is_any_left = true; is_any_left;) {
    uint64_t* const part = rows_[end];
    is_any_left = rules_.take_part(rest, part);
    if (keeps_first && has_projected(part)) {
      for (size_t i = 0; i < words; ++i) rows_[first][i] |= part[i];
      continue;
    }
    ++parts;
    if (const size_t size = size_of(part); size > 1) {
      if (size > most && !keeps_first && end > first)
        std::swap_ranges(part, part + words, rows_[first]);
      most = std::max(most, size);
      ++end;
    } else if (!is_projected_) {
      multiply_in_domain(part, product);
    }
  }
  backoff.skipped = 0;
  const bool has_split = parts + keeps_first > 1 || end == first;
  backoff.wait = has_split
                     ? backoff.wait / 4
                     : std::min<uint32_t>(backoff.wait + backoff.wait / 4 + 1, kLongestBackoff);
  return end;
}

void ForwardChecker::multiply_in_domain(const uint64_t* row, Number& product) {
  size_t word = 0;
  while (!row[word]) ++word;
  uint64_t slots = row[word] & ~packing_->guards[word];
  if (!packing_->is_weighted) return product *= std::popcount(slots);
  Domain& known = domains_[(slots + word) * 0x9e3779b97f4a7c15 >> (64 - kDomainBits)];
  if (known.slots != slots || known.word != word) {
    known = {slots, word, 0};
    for (; slots; slots &= slots - 1)
      known.sum += packing_->weights[64 * word + std::countr_zero(slots)];
  }
  product *= known.sum;
}

// Several literals of the branch may imply the same slot, so each is struck off once it is weighed.
void ForwardChecker::weigh(Frame& frame) {
  const bool is_root = &frame == frames_.data();
  std::copy_n(is_root ? packing_->everything.data() : rows_[frame.row], packing_->words,
              unweighed_.begin());
  const auto take = [&](Clause literals) {
    for (Lit lit : literals) {
      for (Place place : packing_->chosen[lit]) {
        if (!has_bit(unweighed_.data(), place)) continue;
        unweighed_[place / 64] ^= uint64_t{1} << place % 64;
        factors_ *= packing_->weights[place];
        rules_.spend(8);
      }
    }
  };
  if (is_root) take(packing_->facts);
  take({frame.trail, frame.end_of_trail});
  factors_ *= frame.product;
  frame.product = factors_.take();
}

double ForwardChecker::done() const {
  double done = 0, share = 1;
  for (size_t depth = 1; depth < depth_; ++depth) {
    const Frame &frame = frames_[depth], &parent = frames_[depth - 1];
    // Of several parts, only the largest is taken to cost anything.
    for (size_t waiting = parent.first_child; waiting < parent.end_of_children; ++waiting) {
      if (size_of(rows_[waiting]) > size_of(rows_[frame.row])) return done;
    }
    if (frame.in_second) done += share * frame.share;
    share *= frame.in_second ? 1 - frame.share : frame.share;
  }
  return done;
}

double ForwardChecker::estimate(uint64_t effort, uint64_t seed) {
  TNSAT_ASSERT(depth_ == 0);
  if (packing_->is_refuted) return 0;
  using Row = std::vector<uint64_t>;
  Row child;
  const auto branch = [&](const Row& row, Lit lit, auto put) {
    Lit* trail = trail_.data();
    Number product = 1;
    if (!rules_.assign(row.data(), lit, rows_[0], trail)) return;
    for (size_t part = split(0, product); part--;) {
      child.assign(rows_[part], rows_[part] + packing_->row_words);
      size_t slots = 0;
      for (size_t i = 0; i < packing_->words; ++i) slots += std::popcount(child[i]);
      put(size_t(kStrataPerOctave * std::log2(slots)), child);
    }
  };
  const auto expand = [&](const Row& row, auto put) {
    if (row.empty()) return branch(packing_->root, kNone, put);
    const Lit lit = rules_.choose(row.data()).lit;
    branch(row, lit, put);
    branch(row, lit ^ 1, put);
  };
  return sample_tree(*this, Row(), expand, effort, seed);
}

}  // namespace tnsat::cdp
