// All tensors of a program live in one arena, at places chosen before it runs. So its memory is
// known exactly, and nothing is allocated from one step, slice or pass to the next.
#include <map>

#include "tensor/planning/cost.hpp"
#include "tensor/planning/program.hpp"
#include "tensor/planning/strides.hpp"

namespace tnsat {
namespace {

// A large tensor gets a few cache lines more, so that no two start at the same place in a page.
// Single floats have fewer gaps than doubles, and the scalar executors have none.
int64_t footprint(int rank) {
  return rank < 4 ? 16 : (kStrides<double>[rank] + 15) / 16 * 16 + (rank < 9 ? 0 : 176);
}

class Arena {
 public:
  explicit Arena(int64_t start) : end_(start) {}

  int64_t take(int64_t size) {
    auto best = holes_.end();
    int looked = 0;
    for (auto hole = holes_.begin(); hole != holes_.end(); ++hole) {
      if (hole->second >= size && (best == holes_.end() || hole->second < best->second))
        best = hole;
      if (++looked > 64 && (best != holes_.end() || size < 1024)) break;
    }
    if (best != holes_.end()) {
      const auto [start, length] = *best;
      holes_.erase(best);
      TNSAT_ASSERT(is_taken(start, size));
      if (length > size) holes_[start + size] = length - size;
      return start;
    }
    if (!holes_.empty() && holes_.rbegin()->first + holes_.rbegin()->second == end_) {
      end_ = holes_.rbegin()->first;
      holes_.erase(end_);
    }
    return std::exchange(end_, end_ + size);
  }

  void give(int64_t start, int64_t size) {
    TNSAT_ASSERT(start + size <= end_ && is_taken(start, size));
    if (const auto next = holes_.find(start + size); next != holes_.end()) {
      size += next->second;
      holes_.erase(next);
    }
    auto before = holes_.lower_bound(start);
    if (before != holes_.begin() && (--before, before->first + before->second == start)) {
      before->second += size;
    } else {
      holes_[start] = size;
    }
  }

  int64_t end() const { return end_; }

 private:
  bool is_taken(int64_t start, int64_t size) const {
    const auto after = holes_.lower_bound(start + size);
    return after == holes_.begin() || std::prev(after)->first + std::prev(after)->second <= start;
  }

  std::map<int64_t, int64_t> holes_;
  int64_t end_;
};

// Depth first from the outputs; of two operands, first the one that needs more room than it keeps.
void reorder(Program& program) {
  const std::vector<Op>& ops = program.ops;
  std::vector<double> peak(ops.size());
  const auto size = [&](int op) { return power_of_two(ops[op].rank); };
  const auto operands = [&](const Op& op) {
    const bool straight = peak[op.a] - size(op.a) >= peak[op.b] - size(op.b);
    return straight ? std::pair(op.a, op.b) : std::pair(op.b, op.a);
  };
  for (size_t id = 0; id < ops.size(); ++id) {
    peak[id] = size(id);
    if (ops[id].is_load()) continue;
    const auto [first, second] = operands(ops[id]);
    peak[id] =
        std::max({peak[first], size(first) + peak[second], size(first) + size(second) + size(id)});
  }

  std::vector<Op> ordered;
  ordered.reserve(ops.size());
  std::vector<int> renamed(ops.size(), -1), stack;
  for (Output& output : program.outputs) {
    if (renamed[output.op] < 0) stack.push_back(output.op);
    while (!stack.empty()) {
      Op op = ops[stack.back()];
      if (!op.is_load()) {
        const auto [first, second] = operands(op);
        if (renamed[first] < 0 || renamed[second] < 0) {
          stack.push_back(renamed[first] < 0 ? first : second);
          continue;
        }
        op.a = renamed[op.a];
        op.b = renamed[op.b];
      }
      renamed[stack.back()] = static_cast<int>(ordered.size());
      ordered.push_back(op);
      stack.pop_back();
    }
    output.op = renamed[output.op];
  }
  program.ops = std::move(ordered);
}

// For assertions.
bool are_apart(const Op& x, const Op& y) {
  return x.offset + footprint(x.rank) <= y.offset || y.offset + footprint(y.rank) <= x.offset;
}

// Within one thread's scratch. What a turn leaves for the next has a place to itself.
void place_inner_results(Program& program, Fusion& fusion) {
  std::vector<Op>& ops = program.ops;
  const int first = fusion.steps.front().op, last = fusion.steps.back().op;
  std::array<bool, Fusion::kMostSteps> lasts{};
  Arena arena(0);
  for (int id = first; id <= last; ++id) {
    for (const int operand : {ops[id].a, ops[id].b}) {
      if (operand < first || program.runs(operand) == program.runs(id)) continue;
      lasts[operand - first] = true;
      ops[operand].offset = arena.take(footprint(ops[operand].rank));
    }
  }
  for (int id = first; id < last; ++id) {
    if (!lasts[id - first]) ops[id].offset = arena.take(footprint(ops[id].rank));
    for (const int operand : {ops[id].a, ops[id].b}) {
      if (operand < first || lasts[operand - first]) continue;
      arena.give(ops[operand].offset, footprint(ops[operand].rank));
    }
  }
  fusion.scratch = arena.end();
}

// For each op, the lowest level of those that read it. One too large to keep takes that level.
std::vector<int> settle_levels(Program& program, int keep_rank) {
  std::vector<Op>& ops = program.ops;
  std::vector<int> lowest_reader(ops.size(), program.level_count() + 1);
  for (int id = static_cast<int>(ops.size()) - 1; id >= 0; --id) {
    Op& op = ops[id];
    if (op.rank > keep_rank) op.level = std::min(op.level, lowest_reader[id]);
    if (op.is_load()) continue;
    for (const int operand : {op.a, op.b}) {
      TNSAT_ASSERT(0 <= operand && operand < id && op.level <= ops[operand].level);
      lowest_reader[operand] = std::min(lowest_reader[operand], op.level);
    }
  }
  return lowest_reader;
}

}  // namespace

void schedule(Program& program, const Recipe& recipe) {
  reorder(program);
  settle_levels(program, recipe.keep_rank);
  fuse(program, recipe.cached_rank);
  const std::vector<int> lowest_reader = settle_levels(program, recipe.keep_rank);
  std::vector<Op>& ops = program.ops;
  const int count = static_cast<int>(ops.size());

  // An op that something of a lower level reads must outlive the run that computed it.
  std::vector<int> last_reader(count, -1);
  std::vector<bool> kept(count);
  for (const Output& output : program.outputs) kept[output.op] = true;
  int64_t kept_entries = 0;
  for (int id = 0; id < count; ++id) {
    Op& op = ops[id];
    if (kept[id] || op.level > lowest_reader[id]) {
      kept[id] = true;
      op.offset = std::exchange(kept_entries, kept_entries + footprint(op.rank));
    }
    if (!op.is_load()) last_reader[op.a] = last_reader[op.b] = id;
  }

  Arena arena(kept_entries);
  for (int first = 0, last = 0; first < count; first = ++last) {
    Fusion* const fusion = ops[first].fusion < 0 ? nullptr : &program.fusions[ops[first].fusion];
    if (fusion) last = fusion->steps.back().op;
    if (!kept[last]) ops[last].offset = arena.take(footprint(ops[last].rank));
    TNSAT_ASSERT(ops[last].offset % footprint(0) == 0 && (kept[last] || last_reader[last] > last));
    if (fusion) {
      place_inner_results(program, *fusion);
      const int64_t size = fusion->scratch * program.threads, start = arena.take(size);
      for (int id = first; id < last; ++id) ops[id].offset += start;
      arena.give(start, size);
    }
    for (int id = first; id <= last && !ops[id].is_load(); ++id) {
      Op& op = ops[id];
      for (const int operand : {op.a, op.b}) {
        TNSAT_ASSERT(are_apart(op, ops[operand]));
        if (operand >= first || kept[operand] || last_reader[operand] != id) continue;
        TNSAT_ASSERT(lowest_reader[operand] >= ops[operand].level);
        arena.give(ops[operand].offset, footprint(ops[operand].rank));
        (operand == op.a ? op.frees_a : op.frees_b) = true;
      }
    }
  }
  program.arena_entries = arena.end() + footprint(0);  // A vector load may read past a tensor.
}

}  // namespace tnsat
