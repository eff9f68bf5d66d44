// A circuit's gates, and the primitive steps of each. The table of gates comes from Python.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "common/assert.hpp"
#include "tensor/circuits/angle.hpp"

namespace tnsat::circuits {

// As `Step` in gates.py.
enum class Kind { kPhase, kFlip, kHadamard, kSwap, kExchange };

// A step's angle is `constant`·π, plus `factor` times one of the gate's parameters.
struct Step {
  Kind kind;
  std::vector<int> wires;
  bool frame;
  double constant;
  int parameter;
  double factor;
};

struct GateType {
  int qubits = 0, controls = 0, parameters = 0;
  std::vector<Step> steps;
};

struct Gate {
  int16_t type;  // A place in the table, or -k for a matrix on k qubits.
  bool inverse, conjugate;
  int32_t controls;  // Its type's own among them. The control ~q acts where q is 0.
  size_t wires;      // Where its controls start, and then its targets.
  size_t numbers;    // Where its angles or its entries start.

  bool is_matrix() const { return type < 0; }
};

inline int qubit_of(int control) { return control < 0 ? ~control : control; }

class Gates {
 public:
  static constexpr int kMostTargets = 6;
  using Table = std::vector<GateType>;

  // Each gate is a type, twice the number of added controls plus 1 if it is inverted, those
  // controls and its qubits in `words`, and two numbers for each angle or entry in `numbers`.
  // No angle is off by more than `slack`.
  Gates(int qubits, std::shared_ptr<const Table> table, std::span<const int32_t> words,
        std::span<const double> numbers, double slack);

  int qubits() const { return qubits_; }
  double slack() const { return slack_; }
  size_t size() const { return gates_.size(); }
  const Gate& operator[](size_t at) const { return gates_[at]; }
  size_t bytes() const;

  const GateType& type_of(const Gate& gate) const { return (*table_)[gate.type]; }
  std::span<const int> controls(const Gate& gate) const {
    return {wires_.data() + gate.wires, size_t(gate.controls)};
  }
  std::span<const int> targets(const Gate& gate) const {
    const int count = gate.is_matrix() ? -gate.type : type_of(gate).qubits - type_of(gate).controls;
    return {wires_.data() + gate.wires + gate.controls, size_t(count)};
  }
  std::span<const double> numbers(const Gate& gate) const {
    const size_t count = gate.is_matrix() ? size_t{1} << -2 * gate.type : type_of(gate).parameters;
    return {numbers_.data() + gate.numbers, 2 * count};
  }

  // Calls visit(step, angle), from the first step to the last.
  template <class Visit>
  void for_each_step(const Gate& gate, Visit visit) const {
    const std::vector<Step>& steps = type_of(gate).steps;
    for (size_t at = 0; at < steps.size(); ++at) {
      const Step& step = steps[gate.inverse ? steps.size() - 1 - at : at];
      Angle angle{step.constant};
      if (step.factor != 0) {
        const double* given = &numbers(gate)[2 * step.parameter];
        angle = {step.constant + step.factor * given[0], step.factor * given[1]};
      }
      visit(step, gate.inverse != gate.conjugate ? -angle : angle);
    }
  }

  // Appends a range of another circuit's gates, with its qubit q as `places[q]`.
  void append(const Gates& other, size_t first, size_t last, std::span<const int> places,
              bool inverse, bool conjugate);

  // How many gates the two circuits have in common at the start, and then at the end.
  std::pair<size_t, size_t> common_ends(const Gates& other) const;

  // Those that a range of the gates touches.
  std::vector<int> touched(size_t first, size_t last) const;

 private:
  int qubits_;
  std::shared_ptr<const Table> table_;
  std::vector<Gate> gates_;
  std::vector<int> wires_;
  std::vector<double> numbers_;
  double slack_;
};

}  // namespace tnsat::circuits
