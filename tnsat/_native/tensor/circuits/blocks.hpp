// A circuit as matrices, with neighbouring gates fused.
#pragma once

#include <string_view>

#include "tensor/circuits/gates.hpp"

namespace tnsat::circuits {

// A matrix, by rows, in whose numbers target j is bit j. A block on two qubits has no controls.
struct Block {
  std::span<const int> targets, controls;
  std::span<const Complex> entries;
  unsigned diagonal;  // The targets whose bits it keeps, as a mask.

  int side() const { return 1 << targets.size(); }
  Complex entry(int row, int column, bool inverse = false) const {
    return inverse ? entries[column * side() + row].conjugate() : entries[row * side() + column];
  }

  // Calls visit(qubit, whether the block keeps its bit).
  template <class Visit>
  void for_each_qubit(Visit visit) const {
    for (const int control : controls) visit(qubit_of(control), true);
    for (size_t at = 0; at < targets.size(); ++at) visit(targets[at], bool(diagonal >> at & 1));
  }
};

class Blocks {
 public:
  // Runs of gates on one qubit, or on one pair, become one block. If it `absorbs`, a pair's block
  // also takes in the gates on single qubits round it. That saves passes over a state, and hides
  // which blocks are diagonal. Only the qubits that are touched or `kept` remain.
  Blocks(const Gates& gates, bool absorbs, std::span<const int> kept);

  // The blocks that do not cancel in U†·O·U. O acts on `qubits`, and is diagonal where its letter
  // is Z.
  Blocks light_cone(std::span<const int> qubits, std::string_view letters) const;
  Blocks absorbed() const;
  // Some of the blocks, in this order, on the qubits that they touch or that are kept.
  Blocks chosen(std::span<const size_t> order, std::vector<bool> is_kept) const;

  size_t size() const { return places_.size(); }
  int qubits() const { return static_cast<int>(names.size()); }
  size_t bytes() const;
  Block operator[](size_t at) const {
    const Place& place = places_[at];
    const int* wires = wires_.data() + place.wires;
    return {{wires, size_t(place.targets)},
            {wires + place.targets, size_t(place.controls)},
            {entries_.data() + place.entries, size_t{1} << 2 * place.targets},
            place.diagonal};
  }

  std::vector<int> names;  // For each qubit, its number in the circuit. They ascend.
  double rounding = 0;     // An estimate of how far the product is from the circuit's, in norm.
  double defect = 0;       // How far the matrices that were given are from being unitary, in all.

 private:
  friend class GateFuser;
  struct Place {
    uint8_t targets, diagonal;
    int32_t controls;
    size_t wires, entries;
  };

  Blocks() = default;
  void append(std::span<const int> targets, std::span<const int> controls,
              std::span<const Complex> entries);
  // Finds the diagonals, and numbers the qubits that are in use from 0.
  void finish(std::vector<bool> is_kept, std::span<const int> old_names);

  std::vector<Place> places_;
  std::vector<int> wires_;
  std::vector<Complex> entries_;
};

}  // namespace tnsat::circuits
