// A file of either format as a graph, before it is checked and made smooth.
#pragma once

#include "cdp/compiled/nnf_text.hpp"

namespace tnsat::cdp {

struct NnfGraph {
  struct Node {
    bool is_or, is_leaf;  // A leaf is true, or as an OR false.
    size_t line;
    uint32_t first_arc = kNone, last_arc = kNone;
  };
  // To a node, under the literals from `first` up to `last`.
  struct Arc {
    uint32_t to, next;
    size_t first, last, line;
  };

  std::span<const Lit> literals_of(const Arc& arc) const {
    return std::span(literals).subspan(arc.first, arc.last - arc.first);
  }
  size_t bytes() const {
    return sizeof(Node) * nodes.size() + sizeof(Arc) * arcs.size() + 4 * literals.size();
  }

  std::vector<Node> nodes;
  std::vector<Arc> arcs;
  std::vector<Lit> literals;
  uint32_t root = kNone;
  Var variables = 0;
  std::vector<Var> uncounted;
};

// No variable may be above `most_variables`; `limit` says whose number that is.
NnfGraph parse_nnf(std::string_view text, Var most_variables, std::string_view limit,
                   size_t memory);

}  // namespace tnsat::cdp
