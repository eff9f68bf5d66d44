#include "tensor/planning/program.hpp"

#include <cmath>
#include <numeric>
#include <stdexcept>

#include "tensor/planning/cost.hpp"

namespace tnsat {
namespace {

constexpr size_t kMostIndices = 60;

class Compiler {
 public:
  Compiler(Program& program, const Recipe& recipe)
      : program_(program), recipe_(recipe), network_(*program.network) {}

  void run() {
    order_levels();
    const int root = contract_forward();
    program_.outputs.push_back({root, 0});
    program_.total_count = int64_t{1} << legs_[root].size();
    contract_backward();
  }

 private:
  // The index on which least work depends changes fastest.
  void order_levels() {
    std::vector<int>& levels = program_.levels;
    program_.level_of.assign(network_.index_count(), -1);
    if (recipe_.sliced.empty() && recipe_.fixed.empty()) return;
    Eliminator tree(leaves(), network_.roles);
    std::vector<int> parent(network_.tensors.size() + recipe_.pairs.size(), -1);
    for (const auto& [a, b] : recipe_.pairs) {
      const int node = tree.join(a, b);
      parent[a] = parent[b] = node;
    }
    std::vector<double> above(parent.size()), work(network_.index_count());
    for (int node = static_cast<int>(parent.size()) - 2; node >= 0; --node) {
      above[node] = above[parent[node]] + power_of_two(tree.legs(parent[node]).size());
    }
    for (size_t leaf = 0; leaf < network_.tensors.size(); ++leaf) {
      for (const int index : tree.legs(leaf)) work[index] = std::max(work[index], above[leaf]);
    }
    for (std::vector<int> group : {recipe_.sliced, recipe_.fixed}) {
      std::ranges::stable_sort(group, {}, [&](int index) { return work.at(index); });
      for (const int index : group) {
        const Role role = network_.roles.at(index);
        const bool is_fixed = program_.level_count() >= program_.sliced_count;
        if (program_.level_of[index] >= 0 || role == Role::kExistential ||
            (role == Role::kOpen) != is_fixed) {
          throw std::invalid_argument("an index cannot be sliced");
        }
        program_.level_of[index] = program_.level_count();
        levels.push_back(index);
      }
    }
  }

  std::vector<Legs> leaves() const {
    std::vector<Legs> result;
    result.reserve(2 * network_.tensors.size());
    for (const Tensor& tensor : network_.tensors) {
      result.emplace_back(tensor.indices).erase_if([&](int index) {
        return program_.level_of[index] >= 0;
      });
    }
    return result;
  }

  Legs in_order(Legs legs) const {
    std::ranges::sort(legs, {}, [&](int index) { return program_.position[index]; });
    return legs;
  }

  int emit(Op op, Legs legs) {
    op.rank = static_cast<int>(legs.size());
    TNSAT_ASSERT(
        std::ranges::is_sorted(legs, {}, [&](int index) { return program_.position[index]; }));
    op.exact = op.exact && op.bits < kExactBits;
    if (op.existential) op.bits = 0;
    if (!op.exact || !recipe_.many_passes) op.level = std::min(op.level, program_.level_count());
    program_.ops.push_back(op);
    legs_.push_back(std::move(legs));
    return static_cast<int>(legs_.size()) - 1;
  }

  int load(int leaf, Legs legs) {
    Op op;
    op.leaf = leaf;
    op.level = program_.level_count() + 1;
    op.exact = true;
    if (leaf != Op::kOne) {
      const Tensor& tensor = network_.tensors[leaf];
      op.exact = !tensor.symbolic;
      op.bits = entry_bits(tensor, recipe_.symbol_bits);
      for (const int index : tensor.indices) {
        if (program_.level_of[index] >= 0) op.level = std::min(op.level, program_.level_of[index]);
      }
    }
    return emit(op, std::move(legs));
  }

  int contract(int a, int b, const Legs& legs) {
    Legs all;
    std::ranges::set_union(legs_[a], legs_[b], std::back_inserter(all), [&](int x, int y) {
      return program_.position[x] < program_.position[y];
    });
    if (all.size() > kMostIndices) throw std::invalid_argument("a step has too many indices");
    const auto mask = [&](const Legs& some) {
      uint64_t bits = 0;
      for (size_t at = 0, next = 0; next < some.size(); ++at) {
        if (all[at] != some[next]) continue;
        bits |= uint64_t{1} << at;
        ++next;
      }
      return bits;
    };
    Op op;
    op.a = a;
    op.b = b;
    op.shape = {mask(legs_[a]), mask(legs_[b]), mask(legs)};
    TNSAT_ASSERT(op.shape.is_well_formed());

    // A large step with a small result leaves its lowest indices unsummed at first, which gives
    // vectors and threads something to run along.
    const int count = static_cast<int>(all.size());
    uint64_t kept = op.shape.c;
    if (count > Shape::kFewIndices + 2 && (op.shape.a & op.shape.b) != 0) {
      kept |= (1u << Shape::kLaneBits) - 1;
      while (std::popcount(kept) < std::min(13, count - 10)) kept |= kept + 1;
    }
    const bool in_two = kept != op.shape.c;
    op.shape.c = kept;
    Legs result;
    for (int at = 0; at < count; ++at) {
      if (kept >> at & 1) {
        result.push_back(all[at]);
      } else if (network_.roles[all[at]] == Role::kExistential) {
        op.existential = true;
      }
    }
    const Op &left = program_.ops[a], &right = program_.ops[b];
    op.bits = left.bits + right.bits + op.shape.summed();
    op.level = std::min(left.level, right.level);
    op.exact = left.exact && right.exact;
    const int id = emit(op, std::move(result));
    return in_two ? contract(id, load(Op::kOne, {}), legs) : id;
  }

  int contract_forward() {
    Eliminator tree(leaves(), network_.roles);
    for (const auto& [a, b] : recipe_.pairs) tree.join(a, b);
    std::vector<int>& position = program_.position;
    position.assign(network_.index_count(), -1);
    int next = 0;
    for (auto index = recipe_.open.rbegin(); index != recipe_.open.rend(); ++index) {
      position.at(*index) = next++;
    }
    for (auto pair = recipe_.pairs.rbegin(); pair != recipe_.pairs.rend(); ++pair) {
      for (const int index : tree.legs((*pair)[0])) {
        if (position[index] < 0) position[index] = next++;
      }
    }
    if (tree.legs(tree.node_count() - 1).size() != recipe_.open.size()) {
      throw std::invalid_argument("the steps leave other indices open than were asked for");
    }
    const int leaf_count = static_cast<int>(network_.tensors.size());
    // The backward pass has at most one op for each node too.
    const bool has_kept = std::ranges::count(network_.roles, Role::kKept) > 0;
    program_.ops.reserve((has_kept ? 2 : 1) * (tree.node_count() + tree.node_count() / 8));
    legs_.reserve(program_.ops.capacity());
    for (int node = 0; node < tree.node_count(); ++node, Cancellation::step()) {
      const Legs legs = in_order(tree.legs(node));
      if (node < leaf_count) {
        op_of_.push_back(load(node, legs));
      } else {
        const auto [a, b] = recipe_.pairs[node - leaf_count];
        op_of_.push_back(contract(op_of_[a], op_of_[b], legs));
      }
    }
    return op_of_.back();
  }

  // The environment of a node is the contraction of everything else. That of the vector of ones on
  // a kept index is the pair of its marginals.
  void contract_backward() {
    const int leaf_count = static_cast<int>(network_.tensors.size());
    const int first_probe = leaf_count - std::ranges::count(network_.roles, Role::kKept);
    if (first_probe == leaf_count) return;
    std::vector<bool> wanted(op_of_.size());
    for (int node = first_probe; node < static_cast<int>(wanted.size()); ++node) {
      wanted[node] = node < leaf_count || wanted[recipe_.pairs[node - leaf_count][0]] ||
                     wanted[recipe_.pairs[node - leaf_count][1]];
    }
    std::vector<std::array<int, 2>> stack{
        {static_cast<int>(op_of_.size()) - 1, load(Op::kOne, {})}};
    for (; !stack.empty(); Cancellation::step()) {
      const auto [node, environment] = stack.back();
      stack.pop_back();
      if (node < leaf_count) {
        if (network_.tensors[node].rank() != 1) throw std::invalid_argument("a probe is no vector");
        const int level = program_.level_of[network_.tensors[node].indices[0]];
        program_.outputs.push_back({environment, 1 + 2 * (node - first_probe), level});
        program_.total_count += 2;
        continue;
      }
      auto [large, small] = recipe_.pairs[node - leaf_count];
      if (legs_[op_of_[large]].size() < legs_[op_of_[small]].size()) std::swap(large, small);
      for (const auto& [child, sibling] : {std::pair(large, small), std::pair(small, large)}) {
        if (!wanted[child]) continue;
        const Legs legs = legs_[op_of_[child]];
        stack.push_back({child, contract(environment, op_of_[sibling], legs)});
      }
    }
  }

  Program& program_;
  const Recipe& recipe_;
  const Network& network_;
  std::vector<Legs> legs_;  // For each op, in the order of its axes.
  std::vector<int> op_of_;  // For each node of the tree.
};

double peak_big_bytes(const Program& program) {
  std::vector<bool> is_output(program.ops.size());
  for (const Output& output : program.outputs) is_output[output.op] = true;
  const auto bytes = [&](int id) {
    const Op& op = program.ops[id];
    return is_output[id] ? 0 : power_of_two(op.rank) * big_entry_bytes(op.bits);
  };
  double live = 0, peak = 0;
  for (int id = 0; id < std::ssize(program.ops); ++id) {
    const Op& op = program.ops[id];
    live += bytes(id);
    peak = std::max(peak, live);
    if (op.frees_a) live -= bytes(op.a);
    if (op.frees_b) live -= bytes(op.b);
  }
  return peak;
}

}  // namespace

Program::Program(std::shared_ptr<const Network> source, const Recipe& recipe)
    : network(std::move(source)),
      sliced_count(static_cast<int>(recipe.sliced.size())),
      threads(recipe.threads) {
  if (recipe.pairs.size() + 1 != network->tensors.size()) {
    throw std::invalid_argument("the steps do not join all tensors into one");
  }
  if (sliced_count > 62) throw std::invalid_argument("too many indices are sliced");
  Compiler(*this, recipe).run();
  schedule(*this, recipe);
}

Estimate::Estimate(const Program& program)
    : seconds_by_level(program.level_count() + 2), big_integer_bytes(peak_big_bytes(program)) {
  double arithmetic = 0, total = 0;
  for (int id = 0; id < std::ssize(program.ops); ++id) {
    const Op& op = program.ops[id];
    double seconds = kStepOverheadSeconds / 2;
    if (op.is_load()) {
      seconds += power_of_two(op.rank) * 3e-9;
      big_integer_seconds += power_of_two(op.rank) * 100e-9;
      roundings += op.exact ? 0 : 2;
    } else {
      const Op &a = program.ops[op.a], &b = program.ops[op.b];
      const double runs = program.runs(id), terms = runs * power_of_two(op.shape.indices());
      const double sum = power_of_two(op.shape.summed());
      const bool vectors = op.shape.suits_vectors();
      const double scalar_term = op.shape.sums_lanes() ? 0.5e-9 : 2e-9;
      seconds += vectors ? runs * step_seconds(op.shape) : terms * scalar_term;
      if (vectors) arithmetic += runs * arithmetic_seconds(op.shape.indices());
      big_integer_seconds += terms * big_term_seconds(a.bits, b.bits);
      // The vector kernels sum in blocks of 8 to 128 terms; wide floats, at twice this, in one.
      const Fusion::Step* fused = program.fused_step(id);
      const double turns = fused ? power_of_two(std::popcount(fused->summed)) : 1;
      if (!op.exact) roundings += turns + (vectors ? std::min(sum, 128.0) + turns * sum / 2 : sum);
    }
    seconds_by_level[op.level] += seconds;
    total += seconds;
  }
  arithmetic_share = arithmetic / total;
  for (const Output& output : program.outputs) {
    const Op& op = program.ops[output.op];
    bits = std::max(bits, op.bits + program.sliced_count);
    is_exact = is_exact && op.exact && bits < 53;
  }
}

}  // namespace tnsat
