// The value of a graph state with ⟨0| + ω⟨1| on every qubit, as a sum of stabiliser terms.
//
// The decompositions are those of Kissinger, van de Wetering and Vilmart (2022), "Classical
// simulation of quantum circuits with partial and graphical stabiliser decompositions". After each,
// phases that have met are fused, and components are taken apart.
#pragma once

#include "tensor/clifford/exact_sum.hpp"
#include "tensor/clifford/graph_state.hpp"

namespace tnsat::circuits {

// From random paths down the tree of terms (Knuth, 1975), for one thread.
double decomposition_seconds(const LargeGraph& graph);

// A factor for each component. The graph is settled, has no twins, and its scalar is left out.
// Throws std::overflow_error if a factor has too many digits.
std::vector<ExactSum> decomposed(const LargeGraph& graph, int threads);

}  // namespace tnsat::circuits
