// A smooth d-DNNF: the part of a trace that its root reaches, with the nodes numbered in order.
#pragma once

#include "cdp/formula/problem.hpp"

namespace tnsat::cdp {

// Each term of a sum has the same variables, and the factors of a product have none in common.
// Unless it is false, the root has just the `counted` variables. Nothing below it is false.
class Nnf {
 public:
  Nnf(const Trace& trace, Ref root, std::vector<Var> counted);

  // The same models on other variables. Variable v of those has the literal `images[v]` of these,
  // from 1 and with its sign, or is true or false if that is ±`always`. Variables of these that no
  // image names must be defined by the others.
  Nnf renamed(std::span<const int32_t> images, int32_t always, std::vector<Var> counted,
              size_t memory) const;

  Var variables() const { return variables_; }
  const std::vector<Var>& counted() const { return counted_; }
  Ref literals() const { return 2 * variables_; }
  Ref end() const { return literals() + Ref(kinds_.size()); }
  Ref root() const { return root_; }
  size_t edges() const { return children_.size(); }
  size_t bytes() const { return 5 * kinds_.size() + 4 * (edges() + counted_.size()); }
  bool is_false() const { return root_ >= literals() && is_sum(root_) && children(root_).empty(); }
  bool has_constants() const { return !constants_.empty(); }

  NodeKind kind(Ref node) const { return kinds_[node - literals()]; }
  bool is_sum(Ref node) const { return kind(node) == NodeKind::kSum; }
  std::span<const Ref> children(Ref node) const {
    const uint32_t* start = &starts_[node - literals()];
    return {children_.data() + start[0], start[1] - start[0]};
  }
  const Integer& constant(Ref node) const;

 private:
  Var variables_;
  std::vector<Var> counted_;
  Ref root_;
  std::vector<NodeKind> kinds_;
  std::vector<uint32_t> starts_{0};
  std::vector<Ref> children_;
  std::vector<std::pair<Ref, Integer>> constants_;
};

// The value modulo 2^61 − 1, for weights by literal that are below that.
uint64_t residue(const Nnf& nnf, std::span<const uint64_t> weights);

}  // namespace tnsat::cdp
