#include "tensor/states/state_vector.hpp"

#include <algorithm>
#include <stdexcept>

#include "tensor/execution/loops.hpp"
#include "tensor/planning/cost.hpp"
#include "tensor/states/sweep.hpp"

namespace tnsat::circuits {
namespace {

// A part always has the lowest qubits, so that it is read in runs of 512 bytes.
constexpr int kRunQubits = 5;
// A part takes at most so many blocks, from among the next so many.
constexpr size_t kMostSweeps = 192, kWindow = 2048;
// Long sums are taken in stretches, which keeps their rounding small.
constexpr uint64_t kStretch = 4096;

// The bits of `value`, from the lowest, in the places of those of `mask`.
uint64_t deposited(uint64_t value, uint64_t mask) {
  uint64_t result = 0;
  for (; value; value >>= 1, mask &= mask - 1) result |= value & 1 ? mask & -mask : 0;
  return result;
}

template <class Term>
auto long_sum(uint64_t count, Term term) {
  decltype(term(0)) total{};
  for (uint64_t first = 0; first < count; first += kStretch) {
    decltype(total) part{};
    for (uint64_t at = first; at < std::min(count, first + kStretch); ++at) part += term(at);
    total += part;
    Cancellation::poll_at(first / kStretch * 64 + 63);
  }
  return total;
}

}  // namespace

const StateKernels& state_kernels(int vector_bytes) {
  if (!std::ranges::count(vector_widths(), vector_bytes)) {
    throw std::invalid_argument("this processor has no vectors of that width");
  }
#if defined(TNSAT_X86) || defined(TNSAT_EMULATED_WIDTHS)
  if (vector_bytes > 16) return vector_bytes == 32 ? kStateKernels32 : kStateKernels64;
#endif
  return kStateKernels16;
}

double StateVector::seconds(const Blocks& blocks) {
  if (blocks.qubits() > kMostQubits) return INFINITY;
  double per_entry = 12;  // In nanoseconds: fresh pages, and reading the answer.
  for (size_t at = 0; at < blocks.size(); ++at) {
    const Block block = blocks[at];
    const int changed = int(block.targets.size()) - std::popcount(block.diagonal);
    per_entry += (0.3 + 0.2 * (1 << changed)) / (1 << std::min<size_t>(block.controls.size(), 2)) +
                 (blocks.qubits() > kCachedRank ? 0.2 : 0);
  }
  return 1e-9 *
         (machine_pace() * per_entry * power_of_two(blocks.qubits()) + 250.0 * blocks.size());
}

StateVector::StateVector(const Blocks& blocks, std::string_view ket, int threads, int vector_bytes,
                         int cached_qubits)
    : kernels_(state_kernels(vector_bytes)),
      lanes_(uint64_t{1} << kernels_.lane_bits),
      qubits_(blocks.qubits()),
      bits_(std::max(qubits_, kernels_.lane_bits)) {
  if (qubits_ > kMostQubits || std::ssize(ket) != qubits_ ||
      cached_qubits < kRunQubits + Gates::kMostTargets) {
    throw std::invalid_argument("no such state");
  }
  cells_ = Pages<double>(size_t{2} << bits_);
  prepare(ket);
  if (bits_ > cached_qubits) {
    run_in_parts(blocks, threads, cached_qubits);
    return;
  }
  Sweep sweep;
  for (size_t at = 0; at < blocks.size(); ++at) {
    sweep.lay_out(blocks[at], (uint64_t{1} << bits_) - 1, kernels_.lane_bits);
    sweep.apply(kernels_, cells_.data(), (uint64_t{1} << bits_) / lanes_, 0);
    Cancellation::report(double(at) / blocks.size());
    Cancellation::step();
  }
}

void StateVector::prepare(std::string_view ket) {
  uint64_t ones = 0, spread = 0, signs = 0;
  for (int qubit = 0; qubit < qubits_; ++qubit) {
    const uint64_t bit = uint64_t{1} << qubit;
    if (ket[qubit] == '1') ones |= bit;
    if (ket[qubit] == '+' || ket[qubit] == '-') spread |= bit;
    if (ket[qubit] == '-') signs |= bit;
  }
  const double size = std::sqrt(1 / power_of_two(std::popcount(spread)));
  uint64_t index = 0, count = 0;
  do {
    cells_[place(index | ones)] = std::popcount(index & signs) & 1 ? -size : size;
    Cancellation::poll_at(++count);
  } while ((index = (index - spread) & spread));
}

// A part takes each block that waits for no other, while the qubits that they change fit it.
void StateVector::run_in_parts(const Blocks& blocks, int threads, int cached_qubits) {
  const uint64_t all = (uint64_t{1} << bits_) - 1;
  ThreadPool pool(int(std::min<uint64_t>(threads, uint64_t{1} << (bits_ - cached_qubits))));
  std::vector<Pages<double>> parts;
  for (int worker = 0; worker < pool.size(); ++worker)
    parts.emplace_back(size_t{2} << cached_qubits);
  std::vector<Sweep> sweeps(std::min(kMostSweeps, blocks.size()));
  std::vector<size_t> waiting, taken;
  for (size_t next = 0; next < blocks.size() || !waiting.empty();) {
    while (next < blocks.size() && waiting.size() < kWindow) waiting.push_back(next++);
    Cancellation::report(double(next - waiting.size()) / blocks.size());
    // Blocks that keep a qubit's bit may pass each other there.
    uint64_t local = (uint64_t{1} << kRunQubits) - 1, held = 0, held_changed = 0;
    taken.clear();
    std::erase_if(waiting, [&](size_t at) {
      if (taken.size() == sweeps.size() || held_changed == all) return false;
      uint64_t touched = 0, changed = 0;
      blocks[at].for_each_qubit([&](int qubit, bool keeps) {
        touched |= uint64_t{1} << qubit;
        changed |= uint64_t{!keeps} << qubit;
      });
      if ((touched & held_changed) || (changed & held) ||
          std::popcount(local | changed) > cached_qubits) {
        held |= touched, held_changed |= changed;
        return false;
      }
      local |= changed;
      taken.push_back(at);
      return true;
    });
    TNSAT_ASSERT(!taken.empty());
    while (std::popcount(local) < cached_qubits) local |= local + 1;
    for (size_t at = 0; at < taken.size(); ++at) {
      sweeps[at].lay_out(blocks[taken[at]], local, kernels_.lane_bits);
    }
    const int run_bits = std::countr_one(local);
    const uint64_t starts = local >> run_bits << run_bits;
    pool.run(int64_t{1} << (bits_ - cached_qubits), [&](int64_t task, int worker) {
      const uint64_t corner = deposited(task, all & ~local);
      double* const part = starts ? parts[worker].data() : &cells_[2 * corner];
      const auto copy = [&](bool back) {
        uint64_t start = 0;
        double* run = part;
        do {
          double* const home = &cells_[2 * (corner | start)];
          std::copy_n(back ? run : home, size_t{2} << run_bits, back ? home : run);
          run += size_t{2} << run_bits;
        } while ((start = (start - starts) & starts));
      };
      if (starts) copy(false);
      for (size_t at = 0; at < taken.size(); ++at) {
        sweeps[at].apply(kernels_, part, (uint64_t{1} << cached_qubits) / lanes_, corner);
      }
      if (starts) copy(true);
    });
  }
}

void StateVector::amplitudes(std::string_view pattern, std::vector<Complex>& values) const {
  if (std::ssize(pattern) != qubits_) throw std::invalid_argument("no such bra");
  uint64_t index = 0, spread = 0, signs = 0;
  std::vector<uint64_t> toggles;  // Counting up sets an open bit, and clears the faster ones.
  for (int qubit = qubits_ - 1; qubit >= 0; --qubit) {
    const uint64_t bit = uint64_t{1} << qubit;
    if (pattern[qubit] == '1') index |= bit;
    if (pattern[qubit] == '+' || pattern[qubit] == '-') spread |= bit;
    if (pattern[qubit] == '-') signs |= bit;
    if (pattern[qubit] == kOpen) toggles.push_back(bit | (toggles.empty() ? 0 : toggles.back()));
  }
  const uint64_t terms = uint64_t{1} << std::popcount(spread);
  for (uint64_t count = 1;; index ^= toggles[std::countr_zero(count++)]) {
    uint64_t part = 0;
    const Complex sum = long_sum(terms, [&](uint64_t) {
      const Complex term = at(index | part) * (std::popcount(part & signs) & 1 ? -1 : 1);
      part = (part - spread) & spread;
      return term;
    });
    values.push_back(sum * std::sqrt(1.0 / terms));
    if (count >> toggles.size()) return;
    Cancellation::step();
  }
}

double StateVector::expectation(const Pauli& pauli) const {
  uint64_t flips = 0, signs = 0;
  for (size_t at = 0; at < pauli.first.size(); ++at) {
    if (pauli.second[at] != 'Z') flips |= uint64_t{1} << pauli.first[at];
    if (pauli.second[at] != 'X') signs |= uint64_t{1} << pauli.first[at];
  }
  TNSAT_ASSERT((flips | signs) >> qubits_ == 0);
  const Complex sum = long_sum(uint64_t{1} << qubits_, [&](uint64_t index) {
    const double sign = 1 - 2 * (std::popcount(index & signs) & 1);
    return at(index ^ flips).conjugate() * at(index) * sign;
  });
  return (sum * kPowersOfI[std::popcount(flips & signs) & 3]).real;
}

double StateVector::rest() const {
  return std::sqrt(long_sum(uint64_t{1} << qubits_,
                            [&](uint64_t index) { return index ? at(index).norm() : 0; }));
}

// One walk along the state serves all shots, in the order of their random numbers.
void StateVector::sample(Shots& shots) const {
  const uint64_t size = uint64_t{1} << qubits_;
  const double total = long_sum(size, [&](uint64_t index) { return at(index).norm(); });
  std::vector<std::pair<double, size_t>> draws(shots.count());
  for (size_t shot = 0; shot < draws.size(); ++shot) draws[shot] = {shots.uniform() * total, shot};
  std::ranges::sort(draws);
  uint64_t next = 0, chosen = 0;
  double before = 0, part = 0;
  for (const auto& [draw, shot] : draws) {
    for (; next < size && before + part <= draw; Cancellation::poll_at(next++)) {
      if (next % kStretch == 0) before += std::exchange(part, 0);
      if (const double weight = at(next).norm(); weight > 0) part += weight, chosen = next;
    }
    for (int qubit = 0; qubit < qubits_; ++qubit) shots.set(shot, qubit, chosen >> qubit & 1);
    Cancellation::step();
  }
}

}  // namespace tnsat::circuits
