// Checks that a file's graph has no cycle and is decomposable, and makes it smooth.
#include <algorithm>
#include <bit>
#include <map>

#include "cdp/compiled/evaluation.hpp"
#include "cdp/compiled/nnf_graph.hpp"
#include "common/cancellation.hpp"

namespace tnsat::cdp {
namespace {

// The words of a bit set that are not 0, each with its place, in no order.
using VariableSet = std::vector<std::pair<uint32_t, uint64_t>>;

// A dense bit set that is cleared in the time that it took to fill.
class Gatherer {
 public:
  explicit Gatherer(Var variables) : words_(variables / 64 + 1) {}

  // Returns a variable that it had already, or kNone.
  Var add(uint32_t place, uint64_t bits) {
    if (!words_[place]) places_.push_back(place);
    const uint64_t common = std::exchange(words_[place], words_[place] | bits) & bits;
    return common ? 64 * place + std::countr_zero(common) : kNone;
  }
  uint64_t operator[](uint32_t place) const { return words_[place]; }

  VariableSet take() {
    VariableSet set;
    set.reserve(places_.size());
    for (const uint32_t place : places_) set.push_back({place, std::exchange(words_[place], 0)});
    places_.clear();
    return set;
  }

 private:
  std::vector<uint64_t> words_;
  std::vector<uint32_t> places_;
};

class Smoother {
 public:
  Smoother(const NnfGraph& graph, Var variables, std::vector<Var> counted, size_t memory)
      : graph_(graph),
        counted_(std::move(counted)),
        meter_(memory / 4),
        trace_(variables, memory / 4),
        gatherer_(variables),
        is_counted_(variables),
        readers_(graph.nodes.size()),
        refs_(graph.nodes.size()),
        sets_(graph.nodes.size()) {
    for (const Var var : counted_) is_counted_[var] = true;
  }

  Nnf run() {
    for (const uint32_t node : children_first()) {
      graph_.nodes[node].is_or ? take_or(node) : take_and(node);
      meter_.take(16 * sets_[node].size());
      for_each_arc(node, [&](const NnfGraph::Arc& arc) {
        if (--readers_[arc.to] == 0) meter_.give(16 * std::exchange(sets_[arc.to], {}).size());
      });
      Cancellation::step();
    }
    for (const Var var : counted_) gatherer_.add(var / 64, uint64_t{1} << var % 64);
    const VariableSet all = gatherer_.take();
    const Ref root = smooth({graph_.root, kNone, 0, 0, 0}, all);
    return Nnf(trace_, root, counted_);
  }

 private:
  template <class Visit>
  void for_each_arc(uint32_t node, Visit visit) const {
    for (uint32_t arc = graph_.nodes[node].first_arc; arc != kNone; arc = graph_.arcs[arc].next)
      visit(graph_.arcs[arc]);
  }

  // The nodes that the root reaches. The others are searched too, for cycles.
  std::vector<uint32_t> children_first() {
    enum State : uint8_t { kNew, kOpen, kDone };
    std::vector<State> states(graph_.nodes.size());
    std::vector<uint32_t> order;
    std::vector<std::pair<uint32_t, uint32_t>> stack;
    for (uint32_t turn = 0; turn <= graph_.nodes.size(); ++turn) {
      const auto open = [&](uint32_t node) {
        const NnfGraph::Node& own = graph_.nodes[node];
        if (!turn && !own.is_leaf && own.first_arc == kNone)
          throw NnfFault{own.line, "this node has no arc: the file may be cut short"};
        states[node] = kOpen;
        stack.push_back({node, own.first_arc});
      };
      if (const uint32_t start = turn ? turn - 1 : graph_.root; states[start] == kNew) open(start);
      for (; !stack.empty(); Cancellation::step()) {
        const auto [node, at] = stack.back();
        if (at == kNone) {
          states[node] = kDone;
          if (!turn) order.push_back(node);
          stack.pop_back();
          continue;
        }
        const NnfGraph::Arc& arc = graph_.arcs[at];
        stack.back().second = arc.next;
        readers_[arc.to] += !turn;
        if (states[arc.to] == kOpen) throw NnfFault{arc.line, "this arc closes a cycle"};
        if (states[arc.to] == kNew) open(arc.to);
      }
    }
    return order;
  }

  // Adds the arc's variables to those gathered, and lists its factors.
  void gather(const NnfGraph::Arc& arc, bool is_conjunct) {
    const auto add = [&](uint32_t place, uint64_t bits) {
      if (const Var shared = gatherer_.add(place, bits); shared != kNone && is_conjunct) {
        throw NnfFault{arc.line, "the parts of an AND share the variable " +
                                     std::to_string(shared + 1) + ", so this is no d-DNNF"};
      }
    };
    for (const Lit lit : graph_.literals_of(arc)) {
      if (!is_counted_[var_of(lit)]) {
        throw NnfFault{arc.line, "the variable " + std::to_string(var_of(lit) + 1) +
                                     " is not among the projected ones"};
      }
      add(var_of(lit) / 64, uint64_t{1} << var_of(lit) % 64);
      factors_.push_back(lit);
    }
    for (const auto& [place, bits] : sets_[arc.to]) add(place, bits);
    factors_.push_back(refs_[arc.to]);
  }

  // The product of x ∨ ¬x over some variables of one word.
  Ref free_variables(uint32_t place, uint64_t bits) {
    if (const auto known = free_.find({place, bits}); known != free_.end()) return known->second;
    meter_.take(64);
    const Var first = 64 * place + std::countr_zero(bits);
    if (std::has_single_bit(bits))
      return free_[{place, bits}] = trace_.sum(positive(first), negative(first));
    std::vector<Ref> each;
    for (uint64_t left = bits; left; left &= left - 1)
      each.push_back(free_variables(place, left & -left));
    return free_[{place, bits}] = trace_.product(each);
  }

  // The arc as a term over all these variables.
  Ref smooth(const NnfGraph::Arc& arc, const VariableSet& all) {
    factors_.clear();
    gather(arc, true);
    for (const auto& [place, bits] : all) {
      const uint64_t missing = bits & ~gatherer_[place];
      if (missing && refs_[arc.to] != trace_.falsity())
        factors_.push_back(free_variables(place, missing));
    }
    gatherer_.take();
    return trace_.product(factors_);
  }

  void take_and(uint32_t node) {
    factors_.clear();
    for_each_arc(node, [&](const NnfGraph::Arc& arc) { gather(arc, true); });
    sets_[node] = gatherer_.take();
    refs_[node] = trace_.product(factors_);
  }

  void take_or(uint32_t node) {
    for_each_arc(node, [&](const NnfGraph::Arc& arc) { gather(arc, false); });
    sets_[node] = gatherer_.take();
    std::vector<Ref> terms{trace_.falsity()};
    for_each_arc(node,
                 [&](const NnfGraph::Arc& arc) { terms.push_back(smooth(arc, sets_[node])); });
    for (size_t at = 0; at + 1 < terms.size(); at += 2)
      terms.push_back(trace_.sum(terms[at], terms[at + 1]));
    refs_[node] = terms.back();
  }

  const NnfGraph& graph_;
  std::vector<Var> counted_;
  HeapMeter meter_;
  Trace trace_;
  Gatherer gatherer_;
  std::vector<bool> is_counted_;
  std::vector<uint32_t> readers_;
  std::vector<Ref> refs_, factors_;
  std::vector<VariableSet> sets_;
  std::map<std::pair<uint32_t, uint64_t>, Ref> free_;
};

// For each variable that is free, while it is read and whenever it is weighed.
constexpr size_t kBytesPerVariable = 250;

}  // namespace

Nnf read_nnf(std::string_view text, const std::optional<NnfVariables>& known, Var most_variables,
             size_t memory) {
  const NnfGraph graph = parse_nnf(text, known ? known->count : most_variables,
                                   known ? "of the formula" : "that are the limit", memory);
  const Var variables = known ? known->count : graph.variables;
  if (kBytesPerVariable * variables > memory) throw std::bad_alloc();
  std::vector<Var> counted;
  if (known) {
    counted = known->counted;
  } else {
    std::vector<bool> is_uncounted(variables);
    for (const Var var : graph.uncounted) is_uncounted[var] = true;
    for (Var var = 0; var < variables; ++var) {
      if (!is_uncounted[var]) counted.push_back(var);
    }
  }
  return Smoother(graph, variables, std::move(counted), memory).run();
}

}  // namespace tnsat::cdp
