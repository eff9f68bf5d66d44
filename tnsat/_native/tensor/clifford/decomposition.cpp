#include "tensor/clifford/decomposition.hpp"

#include <cmath>
#include <deque>
#include <random>

#include "tensor/execution/thread_pool.hpp"

namespace tnsat::circuits {
namespace {

// Times are in nanoseconds. A sum that takes less than this term by term is not decomposed.
constexpr double kLeafTime = 1500, kTimePerVertex = 18, kHopelessTime = 1e17;
constexpr int kProbes = 24, kTasksPerThread = 32, kMostPairedGadgets = 48, kMostVertices = 2048;

// Qubits that are decomposed together. If they are a cat, their bits add up to `is_odd`.
struct Split {
  std::array<int, 6> qubits;
  int size = 0;
  bool is_cat = false, is_odd = false;

  int terms() const { return size <= 4 ? 2 : 3; }
};

// Afterwards ω^x on the qubit gives what it gave before, and the qubit holds the other bit.
template <class Graph>
void negate(Graph& graph, int v) {
  graph.flip(v), graph.phase(v, 3), ++graph.eighths;
}

template <class Graph>
void simplify(Graph& graph) {
  thread_local std::vector<typename Graph::Twins> found;
  do {
    graph.settle_all();
    graph.find_twins(graph.alive, found);
    for (const auto& twins : found) {
      if (twins.differ) negate(graph, twins.first);
      if (twins.second >= 0) graph.phase(twins.second, 1);
      graph.sum_out(twins.first);
      if (twins.second >= 0) graph.sum_out(twins.second);
    }
  } while (!found.empty() && !graph.vanishes);
}

// Cats of 4, 6, 5 and 3 qubits take the fewest terms for each, in that order. Any five will do.
template <class Graph>
Split choose_split(const Graph& graph) {
  constexpr int kMerits[] = {0, 0, 0, 1, 4, 2, 3};
  Split best;
  int merit = 0, count = 0, busiest = 0;
  const auto consider = [&](const auto& members, bool is_odd) {
    const int size = members.count();
    if (size > 6 || kMerits[size] < std::max(merit, 1)) return;
    int degrees = 0;
    members.for_each([&](int v) { degrees += graph.edges[v].count(); });
    if (kMerits[size] == merit && degrees <= busiest) return;
    merit = kMerits[size], busiest = degrees, best = {{}, 0, true, is_odd};
    members.for_each([&](int v) { best.qubits[best.size++] = v; });
  };
  std::array<int, kMostPairedGadgets> gadgets;
  graph.turned.for_each([&](int v) {
    auto members = graph.edges.copy(v);
    members.toggle(v);
    consider(members, graph.twos.has(v));
    for (int at = 0; at < count && merit < kMerits[4]; ++at) {
      auto both = members;
      both ^= graph.edges[gadgets[at]];
      both.toggle(gadgets[at]);
      consider(both, graph.twos.has(v) != graph.twos.has(gadgets[at]));
    }
    if (count < kMostPairedGadgets) gadgets[count++] = v;
  });
  if (merit) return best;
  // The smallest gadget is a cat once some of its qubits are gone. With none, the busiest qubits
  // go.
  int smallest = -1;
  graph.turned.for_each([&](int v) {
    if (smallest < 0 || graph.edges[v].count() < graph.edges[smallest].count()) smallest = v;
  });
  std::array<std::pair<int, int>, 5> top;
  top.fill({-1, -1});
  (smallest < 0 ? graph.alive : graph.edges.copy(smallest)).for_each([&](int v) {
    auto& least = *std::ranges::min_element(top);
    least = std::max(least, {graph.edges[v].count(), v});
  });
  for (const auto& [degree, v] : top) best.qubits[best.size++] = v;
  TNSAT_ASSERT(std::ranges::min(top).second >= 0);
  return best;
}

// Where the weight w of the bits is even, ω^w is a + b·i^w + c·[all are equal]·(−i)^x. Five qubits
// that are no cat become one with their parity, whose own phase is then left to undo.
template <class Graph>
Graph term_of(Graph graph, const Split& split, int term) {
  const int head = split.qubits[0];
  const auto others = std::span(split.qubits).subspan(1, split.size - 1);
  if (split.is_odd) negate(graph, head);
  if (term == 0) {
    for (const int v : others) graph.cx(head, v), graph.project(v, false);
    graph.phase(head, split.is_cat ? 3 : 2);
    graph.eighths += split.size <= 4 ? 7 : 0, graph.root += split.size <= 4 ? 1 : 2;
  } else {
    if (term == 2) graph.phase(head, 1);
    for (const int v : others) {
      if (term == 2) graph.phase(v, 1);
      if (!split.is_cat) graph.cx(v, head);
      graph.sum_out(v);
    }
    if (!split.is_cat && term == 1) graph.phase(head, 3);
    graph.eighths += split.size <= 4 ? 2 : 1 + 2 * term, graph.root -= split.size > 4;
  }
  if (split.is_cat) graph.sum_out(head);
  if (!graph.vanishes) simplify(graph);
  return graph;
}

double leaf_time(const SmallGraph& graph) {
  const int gadgets = graph.turned.count(), free = graph.alive.count() - gadgets;
  return double(uint64_t{1} << std::max(free - 6, 0)) * (6 + 2 * gadgets);
}

// Term by term, 64 at a time: three words hold the bits of their exponents of ω.
ExactSum leaf_value(const SmallGraph& graph) {
  constexpr uint64_t kColumns[] = {0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0,
                                   0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000};
  struct Exponents {
    uint64_t low = 0, middle = 0, high = 0;
    void add_two(uint64_t where) { high ^= middle & where, middle ^= where; }
    void add_one(uint64_t where) { add_two(low & where), low ^= where; }
  } base;
  const uint64_t gadgets = graph.turned.words[0];
  uint64_t slow = graph.alive.words[0] ^ gadgets;
  std::array<uint64_t, 64> sums{};  // Of each vertex's neighbours among the six fast ones.
  int fast = 0;
  for (; fast < 6 && slow; ++fast, slow &= slow - 1) {
    const int v = std::countr_zero(slow);
    const uint64_t column = kColumns[fast];
    base.add_one(column);
    if (graph.ones.has(v)) base.add_two(column);
    base.high ^= column & (sums[v] ^ -uint64_t{graph.twos.has(v)});
    graph.edges[v].for_each([&](int other) { sums[other] ^= column; });
  }
  std::array<int, 64> order;
  int slow_count = 0;
  for (; slow; slow &= slow - 1) order[slow_count++] = std::countr_zero(slow);
  const uint64_t used = fast == 6 ? ~uint64_t{0} : (uint64_t{1} << (1 << fast)) - 1;
  std::array<int64_t, 8> counts{};
  uint64_t bits = 0, parities = graph.twos.words[0] & gadgets;
  for (unsigned step = 1, offset = 0;; ++step) {
    Exponents all = base;
    for (uint64_t rest = gadgets; rest; rest &= rest - 1) {
      const int v = std::countr_zero(rest);
      all.add_one(sums[v] ^ -(parities >> v & 1));
    }
    for (unsigned at = 0; at < 4; ++at) {
      const uint64_t where =
          used & (at & 1 ? all.low : ~all.low) & (at & 2 ? all.middle : ~all.middle);
      counts[(at + offset) & 7] += std::popcount(where) - 2 * std::popcount(where & all.high);
    }
    if (step >> slow_count) break;
    const int v = order[std::countr_zero(step)];
    const uint64_t near = graph.edges[v].words[0];
    const unsigned change = 1 + 2 * graph.quarters(v) + 4 * std::popcount(near & bits);
    offset += bits >> v & 1 ? -change : change;
    bits ^= uint64_t{1} << v, parities ^= near, base.high ^= sums[v];
  }
  ExactSum sum;
  for (int at = 0; at < 4; ++at) sum.parts[at] = counts[at] - counts[at + 4];
  return sum.scaled(0, std::popcount(gadgets));
}

// Calls visit(graph) for each component, as a small graph wherever it is one.
template <class Graph, class Visit>
void for_each_component(const Graph& graph, Visit visit) {
  auto rest = graph.alive;
  for (int start; (start = rest.first()) >= 0;) {
    const auto members = graph.component(start);
    rest ^= members;
    if constexpr (std::is_same_v<Graph, SmallGraph>) {
      SmallGraph part = graph;
      part.alive = members, part.turned.words[0] &= members.words[0];
      part.eighths = part.root = 0;
      visit(part);
    } else if (members.count() <= SmallRows::kMost) {
      visit(graph.template part<SmallRows>(members));
    } else {
      visit(graph.template part<LargeRows>(members));
    }
  }
}

template <class Graph>
bool is_leaf(const Graph& graph) {
  if constexpr (std::is_same_v<Graph, SmallGraph>) return leaf_time(graph) <= kLeafTime;
  return false;
}

template <class Graph>
double probed_time(const Graph& graph, std::minstd_rand& random, double allowed) {
  if (graph.vanishes) return 0;
  if constexpr (std::is_same_v<Graph, SmallGraph>) {
    if (is_leaf(graph)) return leaf_time(graph);
  }
  double total = 0;
  for_each_component(graph, [&](const auto& part) {
    const int size = part.alive.count();
    if (is_leaf(part)) {
      total += probed_time(part, random, allowed);
    } else if (size > kMostVertices || total > allowed || allowed < 1) {
      total = INFINITY;
    } else {
      const Split split = choose_split(part);
      const auto term = term_of(part, split, int(random() % split.terms()));
      const double own = kTimePerVertex * size * (size > SmallRows::kMost ? 1 + size / 8 : 1);
      total += split.terms() * (own + probed_time(term, random, allowed / split.terms()));
    }
  });
  Cancellation::step();
  return total;
}

// One thread's share. It ends early, with any value, once the pool has been stopped.
struct Evaluator {
  ThreadPool& pool;
  int worker;
  uint64_t nodes = 0;
  bool is_stopped = false;

  template <class Graph>
  ExactSum value(const Graph& graph) {
    if (++nodes % 256 == 0 || std::is_same_v<Graph, LargeGraph>)
      is_stopped = !pool.carry_on(worker);
    if (graph.vanishes || is_stopped) return {};
    if constexpr (std::is_same_v<Graph, SmallGraph>) {
      if (is_leaf(graph)) return leaf_value(graph).scaled(graph.eighths, graph.root);
    }
    ExactSum product{{1}};
    for_each_component(graph, [&](const auto& part) {
      if (!product.bits()) return;
      ExactSum sum;
      if (is_leaf(part)) {
        sum = value(part);
      } else {
        const Split split = choose_split(part);
        for (int term = 0; term < split.terms(); ++term) sum += value(term_of(part, split, term));
      }
      product = product * sum;
    });
    return product.scaled(graph.eighths, graph.root);
  }
};

// The first levels of the tree make the tasks, for as long as the graphs stay whole.
template <class Graph>
ExactSum shared_value(const Graph& graph, ThreadPool& pool) {
  std::deque<Graph> waiting{graph};
  std::vector<Graph> tasks;
  for (; !waiting.empty(); waiting.pop_front()) {
    const Graph& next = waiting.front();
    if (next.vanishes) continue;
    const int size = next.alive.count();
    if (std::ssize(waiting) + std::ssize(tasks) >= kTasksPerThread * pool.size() ||
        size <= SmallRows::kMost / 2 || next.component(next.alive.first()).count() < size) {
      tasks.push_back(next);
      continue;
    }
    const Split split = choose_split(next);
    for (int term = 0; term < split.terms(); ++term) waiting.push_back(term_of(next, split, term));
  }
  std::vector<ExactSum> values(tasks.size());
  std::atomic<bool> overflows = false;
  const auto work = [&](int64_t task, int worker) {
    try {
      if (worker == 0) Cancellation::report(double(task) / tasks.size());
      if (!overflows) values[task] = Evaluator{pool, worker}.value(tasks[task]);
    } catch (const std::overflow_error&) {
      overflows = true;
    }
  };
  if (!tasks.empty()) pool.run(tasks.size(), work);
  if (overflows) throw std::overflow_error("a coefficient is too long");
  ExactSum total;
  for (const ExactSum& one : values) total += one;
  return total;
}

}  // namespace

double decomposition_seconds(const LargeGraph& graph) {
  std::minstd_rand random;
  double total = 0;
  int probes = 0;
  do {
    total += probed_time(graph, random, kHopelessTime);
  } while (++probes < kProbes && total > 1e6 * probes && total < kHopelessTime);
  return 1e-9 * total / probes;
}

std::vector<ExactSum> decomposed(const LargeGraph& graph, int threads) {
  ThreadPool pool(threads);
  std::vector<ExactSum> factors;
  for_each_component(graph, [&](const auto& part) {
    if (factors.empty() || factors.back().bits()) factors.push_back(shared_value(part, pool));
  });
  return factors;
}

}  // namespace tnsat::circuits
