// Chooses the steps to fuse, and the indices to loop over: slicing within a few steps, which needs
// no index that lasts through the whole tree.
#include <numeric>

#include "tensor/planning/cost.hpp"
#include "tensor/planning/program.hpp"

namespace tnsat {
namespace {

// Ranks are counted from that of the largest tensors that stay in the second cache.
constexpr int kThirdCacheRanks = 4, kShortRunRanks = -5;
// Choosing a fusion takes about as long as a step of this rank.
constexpr int kWorthFusingRanks = 5;
// Seconds for an entry from the second cache, from the third, and from memory.
constexpr double kEntrySeconds[] = {0.1e-9, 0.3e-9, 0.8e-9};
// Only the largest tensors need fresh pages, and each about this share of them.
constexpr int kFreshRanks = 3;
constexpr double kFreshShare = 0.5;
// More tasks balance the threads better, and repeat more of the work.
constexpr int kTaskBitsPerThread = 2;
// A fusion's price is weighed by this. Threads gain by having tasks of their own.
constexpr double kAlone = 1.03, kWithThreads = 0.8;

constexpr int kNoReader = -1;

// A step of a fusion in the making. Indices are named by their bits in the root's step.
struct Member {
  int op;
  int reader = kNoReader;          // The member that reads its result.
  std::array<int8_t, 64> names;    // For each bit of its step; -1 if it is summed below the root.
  std::array<bool, 2> is_inner{};  // Whether each operand is a member's result.
  std::array<uint64_t, 3> has{};   // The named indices of the operands and of the result.
  uint64_t lanes = 0;              // The lowest, which vectors need.

  uint64_t all() const { return has[0] | has[1]; }
};

std::array<uint64_t, 3> masks_of(Shape shape) { return {shape.a, shape.b, shape.c}; }

struct Option {
  double seconds = 0;
  std::vector<Member> members;  // The root first.
  std::vector<int> loops;       // The fastest first.
};

class Fuser {
 public:
  Fuser(Program& program, int cached_rank)
      : program_(program), ops_(program.ops), cached_rank_(cached_rank), readers_(ops_.size()) {
    if (program.threads > 1)
      task_bits_ = std::bit_width(unsigned(program.threads - 1)) + kTaskBitsPerThread;
    for (const Output& output : program.outputs) readers_[output.op] += 2;
    for (const Op& op : ops_) {
      width_ = std::max(width_, op.rank);
      if (!op.is_load()) ++readers_[op.a], ++readers_[op.b];
    }
  }

  void run() {
    std::vector<double> below(ops_.size());  // What fusing saves in the op's subtree.
    std::vector<std::pair<int, Option>> best;
    for (int id = 0; id < std::ssize(ops_); ++id, Cancellation::step()) {
      if (ops_[id].is_load()) continue;
      below[id] = saved_below(below, ops_[id].a) + saved_below(below, ops_[id].b);
      if (Option option = best_at(id, below); !option.loops.empty()) {
        best.emplace_back(id, std::move(option));
      }
    }
    for (auto found = best.rbegin(); found != best.rend(); ++found) {
      if (ops_[found->first].fusion < 0) adopt(found->second);
    }
  }

 private:
  static bool can_fuse(const Op& op) {
    return !op.is_load() && !op.existential && op.shape.suits_vectors();
  }

  double saved_below(const std::vector<double>& below, int id) const {
    return readers_[id] == 1 ? below[id] : 0;
  }

  Member member(int id, int reader, std::array<int8_t, 64> names) const {
    Member result{id, reader, names};
    const auto masks = masks_of(ops_[id].shape);
    for (int bit = 0; bit < ops_[id].shape.indices(); ++bit) {
      if (names[bit] < 0) continue;
      for (int at = 0; at < 3; ++at) result.has[at] |= (masks[at] >> bit & 1) << names[bit];
      if (bit < Shape::kFewIndices) result.lanes |= uint64_t{1} << names[bit];
    }
    return result;
  }

  // Adds the step whose result is the largest operand so far.
  bool grow(std::vector<Member>& members) const {
    int reader = -1, side = 0, id = -1;
    for (int at = 0; at < std::ssize(members); ++at) {
      const Op& op = ops_[members[at].op];
      for (const int which : {0, 1}) {
        const int operand = which ? op.b : op.a;
        const Op& other = ops_[operand];
        if (members[at].is_inner[which] || readers_[operand] != 1 || !can_fuse(other) ||
            other.level != op.level || other.rank <= (id < 0 ? cached_rank_ : ops_[id].rank)) {
          continue;
        }
        reader = at, side = which, id = operand;
      }
    }
    if (id < 0) return false;
    members[reader].is_inner[side] = true;
    std::array<int8_t, 64> names;
    names.fill(-1);
    uint64_t from = masks_of(ops_[members[reader].op].shape)[side];
    for (uint64_t to = ops_[id].shape.c; to; to &= to - 1, from &= from - 1) {
      names[std::countr_zero(to)] = members[reader].names[std::countr_zero(from)];
    }
    members.push_back(member(id, reader, names));
    return true;
  }

  double entry_seconds(int rank) const {
    const int excess = rank - cached_rank_;
    return machine_pace() * kEntrySeconds[(excess > 0) + (excess > kThirdCacheRanks)];
  }

  // How often something that has these indices changes.
  double changes(uint64_t has, const std::vector<int>& loops) const {
    const auto first = std::ranges::find_if(loops, [&](int name) { return has >> name & 1; });
    return power_of_two(std::max<int>(loops.end() - first, tasks_among(loops)));
  }

  int tasks_among(const std::vector<int>& loops) const {
    return std::min<int>(task_bits_, loops.size());
  }

  double seconds(const Member& member, const std::vector<int>& loops, uint64_t looped) const {
    const Op& op = ops_[member.op];
    const double runs = changes(member.all(), loops);
    const int indices = op.shape.indices() - std::popcount(member.all() & looped);
    double total = runs * (arithmetic_seconds(indices) + arithmetic_seconds(cached_rank_ + 2));
    const auto masks = masks_of(op.shape);
    for (int at = 0; at < 3; ++at) {
      const int whole = std::popcount(masks[at]);
      const int part = whole - std::popcount(member.has[at] & looped);
      const bool is_inner = at < 2 ? member.is_inner[at] : member.reader != kNoReader;
      const int passes = at == 2 && (member.all() & looped & ~member.has[2]) ? 2 : 1;
      total += passes * runs * power_of_two(part) * entry_seconds(part);
      if (is_inner) continue;
      int run = 0;  // The axes below the lowest that is looped over.
      for (uint64_t rest = masks[at]; rest; rest &= rest - 1, ++run) {
        const int name = member.names[std::countr_zero(rest)];
        if (name >= 0 && looped >> name & 1) break;
      }
      const double scatter =
          1 + power_of_two(std::max(cached_rank_ + kShortRunRanks, 0)) / power_of_two(run);
      total += passes * changes(member.has[at], loops) * power_of_two(part) *
               (scatter * entry_seconds(whole) - entry_seconds(part));
      if (at == 2 && whole > width_ - kFreshRanks) {
        total += kFreshShare * first_touch_seconds(whole) / power_of_two(program_.sliced_count);
      }
    }
    return total;
  }

  // The index on which least work depends changes fastest.
  double order_and_price(const std::vector<Member>& members, std::vector<int>& loops) const {
    std::array<double, 64> work{};
    uint64_t looped = 0;
    for (const int name : loops) {
      looped |= uint64_t{1} << name;
      for (const Member& one : members) {
        const Shape shape = ops_[one.op].shape;
        if (one.all() >> name & 1) work[name] += arithmetic_seconds(shape.indices());
        for (int at = 0; at < 3; ++at) {
          if (one.has[at] >> name & 1)
            work[name] += traffic_seconds(std::popcount(masks_of(shape)[at]));
        }
      }
    }
    std::ranges::sort(loops.begin(), loops.end() - tasks_among(loops), {},
                      [&](int name) { return std::pair(work[name], name); });
    double total = 0;
    for (const Member& one : members) total += seconds(one, loops, looped);
    return total;
  }

  // A loop may pay only with the next ones, so loops are added until the results are in the cache.
  Option with_loops(const std::vector<Member>& members) const {
    uint64_t free = members[0].all();
    for (const Member& one : members) free &= ~one.lanes;
    Option best{INFINITY, members, {}};
    std::vector<int> loops, trial;
    for (uint64_t looped = 0; free && std::ssize(loops) < Fusion::kMostLoops;) {
      double least = INFINITY, price = 0;
      std::vector<int> next;
      uint64_t chosen = 0;
      const uint64_t allowed = std::ssize(loops) < task_bits_ ? free & members[0].has[2] : free;
      if (!allowed) break;
      for (uint64_t rest = allowed; rest; rest &= rest - 1) {
        const uint64_t bit = rest & -rest;
        double excess = 0;
        for (size_t at = 1; at < members.size(); ++at) {
          const int rank = ops_[members[at].op].rank;
          const int part = rank - std::popcount(members[at].has[2] & (looped | bit));
          excess += power_of_two(rank) * std::max(part - cached_rank_, 0);
        }
        trial = loops;
        trial.insert(trial.begin(), std::countr_zero(rest));
        const double total = order_and_price(members, trial);
        if (const double merit = total + excess * entry_seconds(0); merit < least) {
          least = merit, price = total, next = trial, chosen = bit;
        }
      }
      loops = next, looped |= chosen, free ^= chosen;
      if (price < best.seconds && std::ssize(loops) >= task_bits_)
        best.seconds = price, best.loops = loops;
      if (price > 2 * best.seconds) break;
    }
    return best;
  }

  Option best_at(int root, std::vector<double>& below) const {
    Option best;
    const int rank = std::max(ops_[ops_[root].a].rank, ops_[ops_[root].b].rank);
    const int repeats = std::max(program_.sliced_count - ops_[root].level, 0);
    if (!can_fuse(ops_[root]) || rank + repeats < cached_rank_ + kWorthFusingRanks) return best;
    std::array<int8_t, 64> names;
    std::iota(names.begin(), names.end(), 0);
    std::vector<Member> members{member(root, kNoReader, names)};
    while (members.size() < Fusion::kMostSteps && grow(members)) {
      Option option = with_loops(members);
      double saved = -option.seconds * (task_bits_ ? kWithThreads : kAlone);
      for (const Member& one : members) {
        saved += seconds(member(one.op, kNoReader, one.names), {}, 0);
        if (!one.is_inner[0]) saved += saved_below(below, ops_[one.op].a);
        if (!one.is_inner[1]) saved += saved_below(below, ops_[one.op].b);
      }
      if (saved > below[root]) below[root] = saved, best = std::move(option);
    }
    return best;
  }

  void adopt(const Option& option) {
    Fusion& fusion = program_.fusions.emplace_back();
    fusion.loop_count = static_cast<int>(option.loops.size());
    fusion.task_bits = task_bits_;
    for (auto one = option.members.rbegin(); one != option.members.rend(); ++one) {
      Op& op = ops_[one->op];
      Fusion::Step& step = fusion.steps.emplace_back(Fusion::Step{one->op});
      const auto masks = masks_of(op.shape);
      std::array<uint64_t, 3> shape{}, axes{};
      std::array<int, 3> axis{};
      for (int bit = 0, kept = 0; bit < op.shape.indices(); ++bit) {
        const auto loop = std::ranges::find(option.loops, one->names[bit]) - option.loops.begin();
        const bool is_looped = loop < fusion.loop_count;
        std::array<uint64_t, 3> moves{};
        for (int at = 0; at < 3; ++at) {
          const bool is_inner = at < 2 ? one->is_inner[at] : one->reader != kNoReader;
          if (!(masks[at] >> bit & 1) || (is_looped && is_inner)) continue;
          (is_looped ? moves : axes)[at] |= uint64_t{1} << axis[at]++;
          if (!is_looped) shape[at] |= uint64_t{1} << kept;
        }
        kept += !is_looped;
        if (!is_looped) continue;
        step.loops |= uint64_t{1} << loop;
        step.moves[loop] = {moves[0], moves[1], moves[2]};
        if (!(masks[2] >> bit & 1)) step.summed |= uint64_t{1} << loop;
      }
      TNSAT_ASSERT(!step.summed || one->reader == kNoReader);
      step.axes = {axes[0], axes[1], axes[2]};
      op.shape = {shape[0], shape[1], shape[2]};
      op.rank = axis[2];
      op.fusion = static_cast<int>(program_.fusions.size()) - 1;
      TNSAT_ASSERT(op.shape.is_well_formed() && op.shape.suits_vectors());
    }
  }

  Program& program_;
  std::vector<Op>& ops_;
  int cached_rank_, width_ = 0, task_bits_ = 0;
  std::vector<int> readers_;
};

}  // namespace

void fuse(Program& program, int cached_rank) {
  if (std::ranges::max(program.ops, {}, &Op::rank).rank <= cached_rank) return;
  Fuser(program, cached_rank).run();
  if (program.fusions.empty()) return;
  // The steps of a fusion move up to its last.
  std::vector<Op> ordered;
  ordered.reserve(program.ops.size());
  std::vector<int> renamed(program.ops.size(), -1);
  const auto put = [&](int id) {
    Op& op = ordered.emplace_back(program.ops[id]);
    if (!op.is_load()) op.a = renamed[op.a], op.b = renamed[op.b];
    return renamed[id] = static_cast<int>(ordered.size()) - 1;
  };
  std::vector<int> roots;
  for (const Fusion& fusion : program.fusions) roots.push_back(fusion.steps.back().op);
  for (int id = 0; id < std::ssize(program.ops); ++id) {
    const int fusion = program.ops[id].fusion;
    if (fusion < 0) {
      put(id);
    } else if (id == roots[fusion]) {
      for (Fusion::Step& step : program.fusions[fusion].steps) step.op = put(step.op);
    }
  }
  for (Output& output : program.outputs) output.op = renamed[output.op];
  program.ops = std::move(ordered);
}

}  // namespace tnsat
