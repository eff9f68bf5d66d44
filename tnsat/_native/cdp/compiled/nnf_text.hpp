// Compiled formulae as text: d4's format is written, and d4's and c2d's are read.
//
// The format has no comments, and its readers take every variable up to the highest for a counted
// one. So the variables that are projected away are written as false, on an arc of their own: from
// node 4 to node 2, in a file whose nodes 2 and 3 are both true and whose root leads only to node
// 4, or to false.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "cdp/compiled/nnf.hpp"

namespace tnsat::cdp {

// Calls `write` with one piece after the other. The root's only arc comes last, so that a file that
// is cut short anywhere is refused.
void write_nnf(const Nnf& nnf, const std::function<void(std::string_view)>& write);

struct NnfFault {
  size_t line;
  std::string cause;
};

// Those of the formula that a file was compiled from.
struct NnfVariables {
  Var count;
  std::vector<Var> counted;
};

// The file need not be smooth. Throws NnfFault.
Nnf read_nnf(std::string_view text, const std::optional<NnfVariables>& known, Var most_variables,
             size_t memory);

}  // namespace tnsat::cdp
