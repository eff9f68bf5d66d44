// Runs a circuit on a graph state. A phase that is not Clifford gets a qubit of its own, which is
// to be summed out with that phase; phases that meet are fused. It can be paused, to see how it
// goes.
#pragma once

#include <string_view>

#include "tensor/circuits/gates.hpp"
#include "tensor/circuits/questions.hpp"
#include "tensor/clifford/graph_state.hpp"

namespace tnsat::circuits {

class CliffordReduction {
 public:
  // How many of the circuit's steps are odd multiples of π/4 or have two controls too many to be
  // Clifford, and how many have any other angle. Both are infinite if a gate cannot be taken.
  static std::pair<double, double> magic_steps(const Gates& gates);

  CliffordReduction(std::shared_ptr<const Gates> gates, std::string_view ket, double memory);

  // Works for about so long, by `spent`. Returns whether the circuit is done.
  bool advance(double seconds);
  double spent() const { return 1e-9 * (graph_.edges.work + work_); }
  double done() const { return gates_->size() ? double(next_) / gates_->size() : 1; }
  bool fits() const { return fits_; }

  // Applies a bra, which leaves only the phases that are not Clifford.
  void close(std::string_view bra);
  int magic_count() const { return magic_.count(); }
  bool is_clifford_t() const;

  // These two are for a state that has no such phases.
  double expectation(const Pauli& pauli);
  void sample(Shots& shots);

  const LargeGraph& graph() const { return graph_; }
  Angle angle(int vertex) const { return angles_[vertex]; }
  Angle phase() const { return phase_; }
  // How far the sums of angles may be off, in all.
  double error() const { return error_; }

 private:
  void apply(const Step& step, Angle angle, std::span<const int> controls,
             std::span<const int> targets);
  void phase(Angle angle, std::vector<int> controls);
  void flip(Angle angle, std::vector<int> controls, int target);
  bool drop_known(std::vector<int>& controls);
  void add_gadget(const LargeGraph::Parity& parity, Angle angle);
  void set_angle(int vertex, Angle angle);
  void fuse_phases();
  void make_room(int more);
  Angle sum(Angle x, Angle y);

  std::shared_ptr<const Gates> gates_;
  double memory_;
  int capacity_;
  LargeGraph graph_;
  LargeGraph::Bits magic_;
  std::vector<int> vertex_of_, spare_;
  std::vector<Angle> angles_;
  Angle phase_;
  size_t next_ = 0;
  double work_ = 0, error_ = 0;
  bool fits_ = true;
};

}  // namespace tnsat::circuits
