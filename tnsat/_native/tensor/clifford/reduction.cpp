#include "tensor/clifford/reduction.hpp"

#include <numeric>
#include <stdexcept>

#include "common/cancellation.hpp"

namespace tnsat::circuits {
namespace {

// A phase on k qubits is 2^k − 1 gadgets.
constexpr size_t kMostPhaseQubits = 5;
constexpr int kMostGadgetsPerGate = 128;
constexpr Angle kHalfTurn{1}, kQuarterTurn{0.5}, kEighthTurn{0.25};

std::vector<int> joined(std::span<const int> first, std::initializer_list<int> more) {
  std::vector<int> all(first.begin(), first.end());
  all.insert(all.end(), more);
  return all;
}

int rounded_up(int capacity) { return (capacity + 255) / 256 * 256; }

}  // namespace

std::pair<double, double> CliffordReduction::magic_steps(const Gates& gates) {
  std::pair<double, double> counts;
  for (size_t at = 0; at < gates.size(); Cancellation::poll_at(++at)) {
    const Gate& gate = gates[at];
    if (gate.is_matrix()) return {INFINITY, INFINITY};
    gates.for_each_step(gate, [&](const Step& step, Angle angle) {
      const size_t controls = step.frame ? 0 : gate.controls, qubits = controls + step.wires.size();
      const bool has_angle = step.kind != Kind::kHadamard && step.kind != Kind::kSwap;
      const int eighths = has_angle ? angle.eighths() : 0;
      if (qubits > kMostPhaseQubits) counts.first = counts.second = INFINITY;
      if (step.kind == Kind::kExchange) {
        counts.first += controls || eighths % 2, counts.second += eighths < 0;
      } else if (!has_angle) {
        counts.first += controls > 0;
      } else if (qubits && eighths < 0) {
        ++counts.second;
      } else if (qubits && eighths % (1 << std::min<size_t>(qubits, 3))) {
        ++counts.first;
      }
    });
  }
  return counts;
}

CliffordReduction::CliffordReduction(std::shared_ptr<const Gates> gates, std::string_view ket,
                                     double memory)
    : gates_(std::move(gates)),
      memory_(memory),
      capacity_(rounded_up(std::max(gates_->qubits(), 1))),
      graph_(capacity_),
      magic_(graph_.edges.none()),
      vertex_of_(gates_->qubits()),
      angles_(capacity_) {
  if (ket.size() != vertex_of_.size()) throw std::invalid_argument("each qubit has a letter");
  std::iota(vertex_of_.begin(), vertex_of_.end(), 0);
  for (int v = capacity_; v-- > gates_->qubits();) spare_.push_back(v);
  for (const int v : vertex_of_) {
    graph_.add(v, {graph_.edges.none(), ket[v] == '1' || ket[v] == '-'});
    if (ket[v] == '+' || ket[v] == '-') graph_.hadamard(v);
  }
}

Angle CliffordReduction::sum(Angle x, Angle y) {
  const double total = x.radians + y.radians, part = total - x.radians;
  error_ += std::abs((x.radians - (total - part)) + (y.radians - part));
  const double pi = x.pi + y.pi;
  return {pi - 2 * double(long(pi / 2)), total};
}

// Phases are fused when the graph is full. It grows if that frees too little.
void CliffordReduction::make_room(int more) {
  if (std::ssize(spare_) >= more) return;
  fuse_phases();
  if (std::ssize(spare_) >= std::max(2 * more, magic_count() / 2)) return;
  const int capacity = rounded_up(capacity_ + std::max(2 * more, magic_count()));
  if (!(fits_ = 0.4 * capacity * capacity <= memory_)) return;
  LargeGraph wider(capacity);
  for (int v = 0; v < capacity_; ++v)
    std::ranges::copy(graph_.edges[v].words, wider.edges[v].words.begin());
  work_ += graph_.edges.work + 0.1 * capacity * capacity;
  graph_.edges = std::move(wider.edges);
  for (auto* bits : {&graph_.alive, &graph_.turned, &graph_.ones, &graph_.twos, &magic_}) {
    bits->words.resize(wider.alive.words.size());
  }
  for (int v = capacity; v-- > capacity_;) spare_.push_back(v);
  angles_.resize(capacity_ = capacity);
}

// Afterwards the vertex is gone, or has the angle π/4, or one that is no multiple of it.
void CliffordReduction::set_angle(int v, Angle angle) {
  const int eighths = angle.eighths();
  angles_[v] = eighths < 0 ? angle : kEighthTurn;
  if (eighths > 0) graph_.phase(v, eighths / 2);
  if (eighths < 0 || eighths % 2) return;
  graph_.sum_out(v);
  magic_.remove(v);
  spare_.push_back(v);
}

void CliffordReduction::add_gadget(const LargeGraph::Parity& parity, Angle angle) {
  const int v = spare_.back();
  spare_.pop_back();
  magic_.toggle(v);
  graph_.add(v, parity);
  set_angle(v, angle);
}

void CliffordReduction::fuse_phases() {
  std::vector<LargeGraph::Twins> found;
  do {
    graph_.settle_all();
    graph_.find_twins(magic_, found);
    for (const auto& twins : found) {
      const Angle angle = angles_[twins.first];
      if (twins.differ) phase_ = sum(phase_, angle);
      set_angle(twins.first, {});
      if (twins.second >= 0)
        set_angle(twins.second, sum(angles_[twins.second], twins.differ ? -angle : angle));
    }
    work_ += (20 + capacity_ / 32.0) * magic_count();
    Cancellation::poll();
  } while (!found.empty() && !graph_.vanishes);
}

// Leaves out the controls that surely hold. Returns false if one surely fails.
bool CliffordReduction::drop_known(std::vector<int>& controls) {
  bool holds = true;
  std::erase_if(controls, [&](int control) {
    const int v = vertex_of_[qubit_of(control)];
    graph_.settle(v);
    if (!graph_.turned.has(v) || graph_.edges[v].first() >= 0) return false;
    holds &= graph_.twos.has(v) == (control >= 0);
    return true;
  });
  return holds;
}

// A product of k bits is the sum of the parities of their subsets, with signs, over 2^(k−1).
void CliffordReduction::phase(Angle angle, std::vector<int> controls) {
  const int eighths = angle.eighths();
  if (eighths == 0 || !drop_known(controls)) return;
  if (controls.empty()) {
    phase_ = sum(phase_, angle);
    return;
  }
  if (eighths > 0 && controls.size() <= 2 && eighths % (1 << controls.size()) == 0) {
    const auto negate = [&] {
      for (const int control : controls) {
        if (control < 0) graph_.flip(vertex_of_[~control]);
      }
    };
    const int v = vertex_of_[qubit_of(controls[0])];
    negate();
    controls.size() == 1 ? graph_.phase(v, eighths / 2)
                         : graph_.cz(v, vertex_of_[qubit_of(controls[1])]);
    return negate();
  }
  for (unsigned subset = 1; subset >> controls.size() == 0; ++subset) {
    for (const int control : controls) graph_.settle(vertex_of_[qubit_of(control)]);
    LargeGraph::Parity parity{graph_.edges.none(), false};
    for (size_t at = 0; at < controls.size(); ++at) {
      if (!(subset >> at & 1)) continue;
      const LargeGraph::Parity own = graph_.parity(vertex_of_[qubit_of(controls[at])]);
      parity.members ^= own.members;
      parity.constant ^= own.constant != (controls[at] < 0);
    }
    add_gadget(parity, angle * ((std::popcount(subset) & 1 ? 2.0 : -2.0) / (1 << controls.size())));
  }
}

void CliffordReduction::flip(Angle angle, std::vector<int> controls, int target) {
  if (!drop_known(controls)) return;
  const int v = vertex_of_[target];
  if (angle.eighths() == 4 && controls.size() <= 1) {
    if (!controls.empty()) graph_.cx(vertex_of_[qubit_of(controls[0])], v);
    if (controls.empty() || controls[0] < 0) graph_.flip(v);
    return;
  }
  controls.push_back(target);
  graph_.hadamard(v), phase(angle, std::move(controls)), graph_.hadamard(v);
}

void CliffordReduction::apply(const Step& step, Angle angle, std::span<const int> controls,
                              std::span<const int> targets) {
  const int a = step.wires.empty() ? 0 : targets[step.wires[0]];
  const int b = step.wires.empty() ? 0 : targets[step.wires.back()];
  if (step.kind == Kind::kPhase || step.kind == Kind::kFlip) {
    std::vector<int> all(controls.begin(), controls.end());
    for (const int wire : step.wires) all.push_back(targets[wire]);
    if (step.kind == Kind::kPhase) return phase(angle, std::move(all));
    all.pop_back();
    flip(angle, std::move(all), b);
  } else if (step.kind == Kind::kHadamard && controls.empty()) {
    graph_.hadamard(vertex_of_[a]);
  } else if (step.kind == Kind::kHadamard) {
    phase(kQuarterTurn, {a}), graph_.hadamard(vertex_of_[a]), phase(kEighthTurn, {a});
    flip(kHalfTurn, joined(controls, {}), a);
    phase(-kEighthTurn, {a}), graph_.hadamard(vertex_of_[a]), phase(-kQuarterTurn, {a});
  } else if (step.kind == Kind::kSwap && controls.empty()) {
    std::swap(vertex_of_[a], vertex_of_[b]);
  } else {
    const bool is_swap = step.kind == Kind::kSwap;
    flip(kHalfTurn, {a}, b);
    flip(is_swap ? kHalfTurn : angle * 2, joined(controls, {b}), a);
    if (!is_swap) phase(-angle, joined(controls, {b}));
    flip(kHalfTurn, {a}, b);
  }
}

bool CliffordReduction::advance(double seconds) {
  for (const double until = spent() + seconds; next_ < gates_->size() && spent() < until; ++next_) {
    const Gate& gate = (*gates_)[next_];
    const std::span<const int> controls = gates_->controls(gate), targets = gates_->targets(gate);
    gates_->for_each_step(gate, [&](const Step& step, Angle angle) {
      const size_t qubits = (step.frame ? 0 : controls.size()) + step.wires.size();
      const int eighths = angle.eighths();
      TNSAT_ASSERT(qubits <= kMostPhaseQubits);
      const bool is_plain = step.kind == Kind::kHadamard
                                ? qubits == 1
                                : qubits <= 2 && step.kind != Kind::kExchange && eighths >= 0 &&
                                      eighths % (1 << qubits) == 0;
      if (!is_plain) make_room(kMostGadgetsPerGate);
      if (fits_) apply(step, angle, step.frame ? controls.first(0) : controls, targets);
      work_ += 60 + 0.1 * capacity_;
    });
    if (!fits_) return false;
    error_ += gates_->slack() * double(gates_->numbers(gate).size() / 2);
    Cancellation::report(done());
    Cancellation::step();
  }
  if (next_ < gates_->size()) return false;
  fuse_phases();
  return true;
}

void CliffordReduction::close(std::string_view bra) {
  if (bra.size() != vertex_of_.size()) throw std::invalid_argument("each qubit has a letter");
  for (size_t qubit = 0; qubit < bra.size() && !graph_.vanishes; ++qubit, Cancellation::step()) {
    if (bra[qubit] == '+' || bra[qubit] == '-') graph_.hadamard(vertex_of_[qubit]);
    graph_.project(vertex_of_[qubit], bra[qubit] == '1' || bra[qubit] == '-');
  }
  vertex_of_.clear();
  if (!graph_.vanishes) fuse_phases();
}

bool CliffordReduction::is_clifford_t() const {
  bool all = true;
  magic_.for_each([&](int v) { all &= angles_[v].eighths() == 1; });
  return all;
}

// A Pauli operator changes only signs. It gives the same state back, or an orthogonal one.
double CliffordReduction::expectation(const Pauli& pauli) {
  TNSAT_ASSERT(!magic_count());
  LargeGraph::Bits twos = graph_.twos;
  unsigned eighths = std::exchange(graph_.eighths, 0);
  for (size_t at = 0; at < pauli.first.size(); ++at) {
    const int v = vertex_of_.at(pauli.first[at]);
    if (pauli.second[at] != 'X') graph_.phase(v, 2);
    if (pauli.second[at] != 'Z') graph_.flip(v);
    if (pauli.second[at] == 'Y') graph_.eighths += 2;
  }
  std::swap(twos, graph_.twos), std::swap(eighths, graph_.eighths);
  return twos.words != graph_.twos.words ? 0 : eighths & 4 ? -1 : 1;
}

void CliffordReduction::sample(Shots& shots) {
  TNSAT_ASSERT(!magic_count());
  graph_.settle_all();
  std::vector<uint64_t> bits(capacity_);  // Of 64 shots.
  for (size_t first = 0; first < shots.count(); first += 64, Cancellation::poll()) {
    for (const int v : vertex_of_)
      bits[v] = graph_.turned.has(v) ? -uint64_t{graph_.twos.has(v)} : shots.bits();
    graph_.turned.for_each(
        [&](int v) { graph_.edges[v].for_each([&](int other) { bits[v] ^= bits[other]; }); });
    for (size_t shot = first; shot < std::min(first + 64, shots.count()); ++shot) {
      for (int qubit = 0; qubit < shots.qubits(); ++qubit)
        shots.set(shot, qubit, bits[vertex_of_[qubit]] >> (shot - first) & 1);
    }
  }
}

}  // namespace tnsat::circuits
