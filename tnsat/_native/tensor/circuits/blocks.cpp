#include "tensor/circuits/blocks.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <stdexcept>

#include "common/cancellation.hpp"
#include "tensor/circuits/gate_matrices.hpp"

namespace tnsat::circuits {

// Takes gates in order, and appends blocks. A gate on one qubit waits for what comes next.
class GateFuser {
 public:
  GateFuser(Blocks& blocks, int qubits, bool absorbs)
      : blocks_(blocks), absorbs_(absorbs), wires_(qubits) {}

  void add(std::span<const int> targets, std::span<const int> controls,
           std::span<const Complex> entries) {
    if (targets.empty() && !controls.empty()) {
      const Complex one{1}, phase = entries[0];
      const bool is_negated = controls.back() < 0;
      const int target = qubit_of(controls.back());
      const Single matrix{is_negated ? phase : one, {}, {}, is_negated ? one : phase};
      add({&target, 1}, controls.first(controls.size() - 1), matrix);
    } else if (targets.empty()) {
      phase_ = phase_ * entries[0];
    } else if (targets.size() + controls.size() > 2) {
      for (const int target : targets) leave(target);
      for (const int control : controls) leave(qubit_of(control));
      blocks_.append(targets, controls, entries);
    } else if (targets.size() == 2) {
      Pair matrix;
      std::ranges::copy(entries, matrix.begin());
      add_pair(targets[0], targets[1], matrix);
    } else if (controls.empty()) {
      Wire& wire = wires_[targets[0]];
      if (wire.waits) {
        multiply<2>(entries.data(), wire.matrix.data());
      } else {
        std::ranges::copy(entries, wire.matrix.begin());
      }
      wire.waits = true;
    } else {
      Pair matrix{};
      const int acting = controls[0] < 0 ? 0 : 10;
      matrix[10 - acting] = matrix[15 - acting] = {1};
      for (int at = 0; at < 4; ++at) matrix[acting + at / 2 * 4 + at % 2] = entries[at];
      add_pair(targets[0], qubit_of(controls[0]), matrix);
    }
  }

  void finish() {
    for (int qubit = 0; qubit < std::ssize(wires_); ++qubit) leave(qubit);
    if (phase_ != Complex{1}) blocks_.append({}, {}, {&phase_, 1});
  }

 private:
  using Single = std::array<Complex, 4>;
  using Pair = std::array<Complex, 16>;
  struct Wire {
    Single matrix;
    bool waits = false;
    int64_t pair = -1;  // The last block on the wire, if that is a pair's.
  };

  template <int kSide>
  static void multiply(const Complex* later, Complex* earlier) {
    std::array<Complex, kSide * kSide> product{};
    for (int row = 0; row < kSide; ++row) {
      for (int at = 0; at < kSide; ++at) {
        const Complex factor = later[row * kSide + at];
        if (kSide > 2 && factor.is_zero()) continue;
        for (int column = 0; column < kSide; ++column) {
          product[row * kSide + column] += factor * earlier[at * kSide + column];
        }
      }
    }
    std::ranges::copy(product, earlier);
  }

  Complex* entries_of(int64_t block) { return &blocks_.entries_[blocks_.places_[block].entries]; }

  // The waiting gate joins the last block on its wire.
  void join(int qubit) {
    Wire& wire = wires_[qubit];
    if (!std::exchange(wire.waits, false)) return;
    const int bit = blocks_[wire.pair].targets[0] == qubit ? 4 : 8;
    Complex* entries = entries_of(wire.pair);
    for (int at = 0; at < 16; at = ((at | bit) + 1) & ~bit) {
      const Complex upper = entries[at], lower = entries[at | bit];
      entries[at] = wire.matrix[0] * upper + wire.matrix[1] * lower;
      entries[at | bit] = wire.matrix[2] * upper + wire.matrix[3] * lower;
    }
  }

  void leave(int qubit) {
    Wire& wire = wires_[qubit];
    if (absorbs_ && wire.pair >= 0) join(qubit);
    if (std::exchange(wire.waits, false)) blocks_.append({&qubit, 1}, {}, wire.matrix);
    wire.pair = -1;
  }

  void add_pair(int a, int b, Pair& matrix) {
    if (wires_[a].pair < 0 || wires_[a].pair != wires_[b].pair) {
      if (!absorbs_) leave(a), leave(b);
      Pair identity{};
      for (int at = 0; at < 16; at += 5) identity[at] = {1};
      blocks_.append(std::array{a, b}, {}, identity);
      wires_[a].pair = wires_[b].pair = blocks_.size() - 1;
    }
    join(a), join(b);
    if (blocks_[wires_[a].pair].targets[0] != a) {
      for (int at = 0; at < 4; ++at) std::swap(matrix[4 + at], matrix[8 + at]);
      for (int at = 0; at < 16; at += 4) std::swap(matrix[at + 1], matrix[at + 2]);
    }
    multiply<4>(matrix.data(), entries_of(wires_[a].pair));
  }

  Blocks& blocks_;
  bool absorbs_;
  std::vector<Wire> wires_;
  Complex phase_{1};
};

Blocks::Blocks(const Gates& gates, bool absorbs, std::span<const int> kept) {
  GateFuser fuser(*this, gates.qubits(), absorbs);
  GateMatrices matrices(gates);
  for (size_t at = 0; at < gates.size(); ++at) {
    fuser.add(gates.targets(gates[at]), gates.controls(gates[at]), matrices.of(gates[at]));
    Cancellation::step();
  }
  fuser.finish();
  rounding = matrices.rounding() + 2 * kEpsilon * std::sqrt(double(gates.size() + gates.qubits()));
  defect = matrices.defect();
  std::vector<bool> is_kept(gates.qubits());
  for (const int qubit : kept) is_kept.at(qubit) = true;
  std::vector<int> own(gates.qubits());
  std::iota(own.begin(), own.end(), 0);
  finish(std::move(is_kept), own);
}

void Blocks::append(std::span<const int> targets, std::span<const int> controls,
                    std::span<const Complex> entries) {
  TNSAT_ASSERT(entries.size() == size_t{1} << 2 * targets.size());
  places_.push_back(
      {uint8_t(targets.size()), 0, int32_t(controls.size()), wires_.size(), entries_.size()});
  wires_.insert(wires_.end(), targets.begin(), targets.end());
  wires_.insert(wires_.end(), controls.begin(), controls.end());
  entries_.insert(entries_.end(), entries.begin(), entries.end());
}

void Blocks::finish(std::vector<bool> is_kept, std::span<const int> old_names) {
  for (Place& place : places_) {
    unsigned changed = 0;
    for (unsigned at = 0; at >> 2 * place.targets == 0; ++at) {
      if (!entries_[place.entries + at].is_zero()) changed |= at ^ at >> place.targets;
    }
    place.diagonal = uint8_t(~changed & ((1u << place.targets) - 1));
  }
  for (const int wire : wires_) is_kept[qubit_of(wire)] = true;
  std::vector<int> renamed(is_kept.size());
  for (size_t qubit = 0; qubit < is_kept.size(); ++qubit) {
    renamed[qubit] = qubits();
    if (is_kept[qubit]) names.push_back(old_names[qubit]);
  }
  for (int& wire : wires_) wire = wire < 0 ? ~renamed[~wire] : renamed[wire];
}

size_t Blocks::bytes() const {
  return sizeof(Place) * size() + sizeof(int) * wires_.size() + sizeof(Complex) * entries_.size();
}

// A block cancels if, wherever it meets the operator so far, both keep the qubit's bit.
Blocks Blocks::light_cone(std::span<const int> support, std::string_view letters) const {
  enum Action : uint8_t { kNone, kKeeps, kChanges };
  if (support.size() != letters.size()) throw std::invalid_argument("each qubit has a letter");
  std::vector<Action> actions(qubits(), kNone);
  std::vector<bool> is_kept(qubits());
  for (size_t at = 0; at < support.size(); ++at) {
    actions.at(support[at]) =
        std::max(actions.at(support[at]), letters[at] == 'Z' ? kKeeps : kChanges);
    is_kept[support[at]] = true;
  }
  std::vector<size_t> inside;
  for (size_t at = size(); at-- > 0; Cancellation::poll_at(at)) {
    const Block block = (*this)[at];
    bool cancels = true;
    block.for_each_qubit([&](int qubit, bool keeps) {
      if (actions[qubit] > (keeps ? kKeeps : kNone)) cancels = false;
    });
    if (cancels) continue;
    inside.push_back(at);
    block.for_each_qubit([&](int qubit, bool keeps) {
      actions[qubit] = std::max(actions[qubit], keeps ? kKeeps : kChanges);
    });
  }
  std::ranges::reverse(inside);
  return chosen(inside, std::move(is_kept));
}

Blocks Blocks::chosen(std::span<const size_t> order, std::vector<bool> is_kept) const {
  Blocks result;
  for (const size_t at : order) {
    const Block block = (*this)[at];
    result.append(block.targets, block.controls, block.entries);
  }
  result.rounding = rounding, result.defect = defect;
  result.finish(std::move(is_kept), names);
  return result;
}

Blocks Blocks::absorbed() const {
  Blocks result;
  GateFuser fuser(result, qubits(), true);
  for (size_t at = 0; at < size(); ++at, Cancellation::step()) {
    const Block block = (*this)[at];
    fuser.add(block.targets, block.controls, block.entries);
  }
  fuser.finish();
  result.rounding = rounding, result.defect = defect;
  result.finish(std::vector<bool>(qubits(), true), names);
  return result;
}

}  // namespace tnsat::circuits
