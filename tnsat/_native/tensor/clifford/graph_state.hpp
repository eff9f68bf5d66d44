// A stabiliser state with its global phase, as a graph (Anders and Briegel, 2006).
//
// It is ω^eighths·√2^root times the sum over x of i^(quarters·x)·(−1)^(edges within x)·|x⟩,
// followed by a Hadamard on each qubit that is *turned*. A turned qubit whose phase is real and
// whose neighbours are not turned holds the parity of those neighbours: it is the hub of a phase
// *gadget*.
#pragma once

#include "tensor/clifford/bitset.hpp"

namespace tnsat::circuits {

template <class Rows>
class GraphState {
 public:
  using Bits = typename Rows::Bits;

  // The bit `constant` plus the sum of some vertices' bits.
  struct Parity {
    Bits members;
    bool constant;
  };
  // Two qubits that always hold equal bits, or opposite ones. With no second, the first is
  // constant.
  struct Twins {
    int first, second;
    bool differ;
  };

  explicit GraphState(int capacity)
      : edges(capacity), alive(edges.none()), turned(alive), ones(alive), twos(alive) {}

  int quarters(int v) const { return ones.has(v) + 2 * twos.has(v); }

  // A new qubit that holds a parity of the others.
  void add(int v, const Parity& parity) {
    TNSAT_ASSERT(!alive.has(v) && parity.members.first_of(turned) < 0);
    alive.toggle(v), turned.toggle(v);
    if (parity.constant) twos.toggle(v);
    edges[v] ^= parity.members;
    toggle_column(parity.members, v);
    --root;
  }

  void hadamard(int v) { turned.toggle(v); }

  // Makes the qubit a gadget, or not turned. Qubits that were so stay so.
  void settle(int v) {
    if (!turned.has(v)) return;
    if (ones.has(v)) return complement(v);
    if (const int other = edges[v].first_of(turned); other >= 0) pivot(v, other);
  }

  void settle_all() {
    turned.for_each([&](int v) { settle(v); });
  }

  // Of a settled qubit. It holds until another one is settled.
  Parity parity(int v) const {
    if (turned.has(v)) return {edges.copy(v), twos.has(v)};
    Parity own{edges.none(), false};
    own.members.toggle(v);
    return own;
  }

  // The gate S^count.
  void phase(int v, int count) {
    if (count % 4 == 0) return;
    if (turned.has(v) && count % 4 == 2) return flip_variable(v);
    settle(v);
    if (turned.has(v)) return add_quarters(parity(v), count);
    set_quarters(v, quarters(v) + count);
  }

  void flip(int v) { hadamard(v), phase(v, 2), hadamard(v); }

  void cz(int a, int b) {
    settle(a), settle(b);
    if (turned.has(a) && turned.has(b)) return add_product(parity(a), parity(b));
    if (turned.has(a)) std::swap(a, b);
    if (turned.has(b)) return add_edges(a, parity(b));
    edges[a].toggle(b), edges[b].toggle(a);
  }

  void cx(int control, int target) {
    settle(control);
    if (turned.has(control) || turned.has(target)) {
      hadamard(target), cz(control, target), hadamard(target);
      return;
    }
    // The target's variable becomes its sum with the control's.
    Parity near{edges.copy(target), false};
    if (ones.has(target)) near.members.toggle(target);
    add_edges(control, near);
    set_quarters(control, quarters(control) + quarters(target));
  }

  // Applies ⟨bit| to a qubit, which is then gone.
  void project(int v, bool bit) {
    settle(v);
    if (turned.has(v)) {
      if (const int other = edges[v].first(); other >= 0) {
        pivot(v, other);
      } else {
        vanishes |= twos.has(v) != bit;
        ++root, bit = false;
      }
    }
    const Bits near = edges.copy(v);
    if (bit) eighths += 2 * quarters(v), twos ^= near;
    toggle_column(near, v);
    edges[v] ^= near;
    alive.remove(v), turned.remove(v), ones.remove(v), twos.remove(v);
  }

  // Applies ⟨0| + ⟨1|.
  void sum_out(int v) { hadamard(v), project(v, false), ++root; }

  // Disjoint pairs among some qubits, all of them settled. They stay twins under any gates that are
  // diagonal on them, and whatever is done to other qubits.
  void find_twins(const Bits& among, std::vector<Twins>& found) const {
    found.clear();
    Bits free = among;
    std::vector<std::pair<uint64_t, int>>& keys = keys_;
    keys.clear();
    among.for_each([&](int v) {
      if (!turned.has(v)) return;
      const int degree = edges[v].count(), only = edges[v].first();
      if (degree == 0 || (degree == 1 && free.has(only))) {
        found.push_back({v, only, twos.has(v)});
        if (degree) free.remove(only);
        return;
      }
      uint64_t key = 0;
      for (const uint64_t word : edges[v].words)
        key = (std::rotl(key, 23) ^ word) * 0x9e3779b97f4a7c15u;
      keys.push_back({key, v});
    });
    std::ranges::sort(keys);
    for (size_t at = 1; at < keys.size(); ++at) {
      const int a = keys[at - 1].second, b = keys[at].second;
      if (!std::ranges::equal(edges[a].words, edges[b].words)) continue;
      found.push_back({a, b, twos.has(a) != twos.has(b)});
      ++at;
    }
  }

  Bits component(int start) const {
    Bits found = edges.none(), waiting = found;
    found.toggle(start), waiting.toggle(start);
    for (int v; (v = waiting.first()) >= 0;) {
      waiting.remove(v);
      for (size_t at = 0; at < found.words.size(); ++at) {
        const uint64_t fresh = edges[v].words[at] & ~found.words[at];
        found.words[at] |= fresh, waiting.words[at] |= fresh;
      }
    }
    return found;
  }

  // Whole components, numbered from 0, with no scalar.
  template <class Other>
  GraphState<Other> part(const Bits& members) const {
    GraphState<Other> result(members.count());
    std::vector<int> renamed(64 * members.words.size());
    int next = 0;
    members.for_each([&](int v) { renamed[v] = next++; });
    members.for_each([&](int v) {
      const int own = renamed[v];
      result.alive.toggle(own);
      if (turned.has(v)) result.turned.toggle(own);
      result.set_quarters(own, quarters(v));
      edges[v].for_each([&](int other) { result.edges[own].toggle(renamed[other]); });
    });
    return result;
  }

  void set_quarters(int v, int count) {
    if (ones.has(v) != bool(count & 1)) ones.toggle(v);
    if (twos.has(v) != bool(count & 2)) twos.toggle(v);
  }

  Rows edges;  // Symmetric, with no loops.
  Bits alive, turned, ones, twos;
  unsigned eighths = 0;
  int root = 0;
  bool vanishes = false;

 private:
  void toggle_column(const Bits& rows, int column) {
    rows.for_each([&](int row) { edges[row].toggle(column); });
  }

  void flip_variable(int v) {
    eighths += 2 * quarters(v);
    if (ones.has(v)) twos.toggle(v);
    twos ^= edges[v];
  }

  // Multiplies by −1 where the vertex and the parity are both 1.
  void add_edges(int v, Parity parity) {
    if (parity.constant != parity.members.has(v)) twos.toggle(v);
    parity.members.remove(v);
    edges[v] ^= parity.members;
    toggle_column(parity.members, v);
  }

  // Multiplies by i^(count·parity), using x ⊕ y ⊕ … = Σx − 2Σxy modulo 4.
  void add_quarters(const Parity& parity, int count) {
    if (parity.constant) eighths += 2 * count, count = -count;
    if (count & 2) twos ^= parity.members;
    if (!(count & 1)) return;
    twos.toggle_common(ones, parity.members);
    ones ^= parity.members;
    edges.add_to_rows(parity.members, parity.members);
    parity.members.for_each([&](int v) { edges[v].toggle(v); });
  }

  void add_product(const Parity& first, const Parity& second) {
    if (first.constant) twos ^= second.members;
    if (second.constant) twos ^= first.members;
    eighths += 4 * (first.constant && second.constant);
    twos.toggle_common(first.members, second.members);
    edges.add_to_rows(first.members, second.members);
    edges.add_to_rows(second.members, first.members);
  }

  // Local complementation: Σ_x (±i)^x (−1)^{x(y + L)} = √2·ω^{±1}·(∓i)^{y ⊕ L}.
  void complement(int v) {
    const int count = quarters(v);
    eighths += 2 - count;
    turned.toggle(v);
    add_quarters({edges.copy(v), false}, -count);
    set_quarters(v, -count);
  }

  // The sum over v's variable is a constraint, which is solved for w's. Both are then turned the
  // other way.
  void pivot(int v, int w) {
    TNSAT_ASSERT(turned.has(v) && !ones.has(v) && edges[v].has(w));
    Parity solution{edges.copy(v), twos.has(v)}, near{edges.copy(w), false};
    const int count = quarters(w);
    set_quarters(v, 0), set_quarters(w, 0);
    turned.toggle(v), turned.toggle(w);
    edges[v] ^= solution.members, edges[w] ^= near.members;
    solution.members.toggle(w), near.members.toggle(v);
    if (solution.constant) twos ^= near.members, twos.toggle(w);
    twos.toggle_common(solution.members, near.members);
    // The old edges of v and w go in the same two passes that bring the new ones.
    Bits to_solution = near.members, to_near = solution.members;
    for (const int either : {v, w}) to_solution.toggle(either), to_near.toggle(either);
    edges.add_to_rows(solution.members, to_solution);
    edges.add_to_rows(near.members, to_near);
    solution.members.toggle(v), near.members.toggle(w);
    edges[v] ^= near.members, edges[w] ^= solution.members;
    add_quarters(solution, count);
  }

  static inline thread_local std::vector<std::pair<uint64_t, int>> keys_;
};

using SmallGraph = GraphState<SmallRows>;
using LargeGraph = GraphState<LargeRows>;

}  // namespace tnsat::circuits
