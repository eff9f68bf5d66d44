#include "cdp/compiled/nnf.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>

#include "common/cancellation.hpp"

namespace tnsat::cdp {

Nnf::Nnf(const Trace& trace, Ref root, std::vector<Var> counted)
    : variables_(trace.variables()), counted_(std::move(counted)), root_(root) {
  if (trace.is_literal(root)) return;
  std::vector<uint64_t> reached(root / 64 + 1);
  reached[root / 64] = uint64_t{1} << root % 64;
  size_t nodes = 0, edges = 0;
  for (size_t word = reached.size(); word-- > 0; Cancellation::poll_at(word)) {
    for (uint64_t done = 0, left; (left = reached[word] & ~done); ++nodes) {
      done |= std::bit_floor(left);
      for (const Ref child : trace.children(Ref(64 * word + std::bit_width(left) - 1))) {
        reached[child / 64] |= uint64_t{!trace.is_literal(child)} << child % 64;
        ++edges;
      }
    }
  }
  kinds_.reserve(nodes), starts_.reserve(nodes + 1), children_.reserve(edges);
  std::vector<Ref> first(reached.size());  // The new number of each word's first node.
  const auto renumbered = [&](Ref ref) -> Ref {
    const uint64_t before = reached[ref / 64] & ((uint64_t{1} << ref % 64) - 1);
    return trace.is_literal(ref) ? ref : first[ref / 64] + std::popcount(before);
  };
  for (size_t word = 0; word < reached.size(); Cancellation::poll_at(++word)) {
    first[word] = end();
    for (uint64_t left = reached[word]; left; left &= left - 1) {
      const Ref node = Ref(64 * word + std::countr_zero(left));
      if (trace.kind(node) == NodeKind::kConstant) constants_.push_back({end(), trace.value(node)});
      for (const Ref child : trace.children(node)) children_.push_back(renumbered(child));
      kinds_.push_back(trace.kind(node));
      starts_.push_back(uint32_t(children_.size()));
    }
  }
  root_ = end() - 1;
}

const Integer& Nnf::constant(Ref node) const {
  return std::ranges::lower_bound(constants_, node, {}, &std::pair<Ref, Integer>::first)->second;
}

Nnf Nnf::renamed(std::span<const int32_t> images, int32_t always, std::vector<Var> counted,
                 size_t memory) const {
  Trace trace(Var(images.size()), memory);
  std::vector<std::vector<Ref>> equals(literals());
  std::vector<Ref> fixed, factors, refs(end());
  for (const Var var : counted) {
    const int32_t image = images[var];
    if (std::abs(image) == always) {
      fixed.push_back(2 * var + (image > 0));
      continue;
    }
    const Lit lit = 2 * Var(std::abs(image) - 1) + (image > 0);
    equals.at(lit).push_back(positive(var));
    equals[lit ^ 1].push_back(negative(var));
  }
  for (Lit lit = 0; lit < literals(); ++lit) refs[lit] = trace.product(equals[lit]);
  for (Ref node = literals(); node < end(); Cancellation::poll_at(++node)) {
    factors.clear();
    for (const Ref child : children(node)) factors.push_back(refs[child]);
    TNSAT_ASSERT(kind(node) != NodeKind::kConstant);
    refs[node] = !is_sum(node) ? trace.product(factors)
                 : is_false()  ? trace.falsity()
                               : trace.sum(factors[0], factors[1]);
  }
  fixed.push_back(refs[root_]);
  return Nnf(trace, trace.product(fixed), std::move(counted));
}

uint64_t residue(const Nnf& nnf, std::span<const uint64_t> weights) {
  constexpr uint64_t kPrime = (uint64_t{1} << 61) - 1;
  if (weights.size() != nnf.literals() || nnf.has_constants())
    throw std::invalid_argument("no such weights");
  std::vector<uint64_t> values(weights.begin(), weights.end());
  values.reserve(nnf.end());
  for (Ref node = nnf.literals(); node < nnf.end(); Cancellation::poll_at(++node)) {
    unsigned __int128 value = !nnf.is_sum(node);
    for (const Ref child : nnf.children(node)) {
      value = nnf.is_sum(node) ? value + values[child] : value * values[child];
      value = (uint64_t(value & kPrime) + uint64_t(value >> 61)) % kPrime;
    }
    values.push_back(uint64_t(value));
  }
  return values[nnf.root()];
}

}  // namespace tnsat::cdp
