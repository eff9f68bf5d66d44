#include "tensor/circuits/gate_network.hpp"

#include <bit>
#include <stdexcept>
#include <unordered_map>

#include "common/cancellation.hpp"
#include "tensor/circuits/questions.hpp"

namespace tnsat::circuits {
namespace {

// More controls than these become a star, as a wide clause does.
constexpr size_t kWholeControls = 3;

struct EntryHash {
  size_t operator()(Complex z) const {
    const uint64_t bits = std::bit_cast<uint64_t>(z.real + 0.0) * 0x9e3779b97f4a7c15u;
    return (std::rotl(bits, 31) ^ std::bit_cast<uint64_t>(z.imag + 0.0)) * 0xbf58476d1ce4e5b9u;
  }
};

class NetworkBuilder {
 public:
  NetworkBuilder(int qubits, double jitter) : wires_(qubits), jitter_(jitter) {
    for (int& wire : wires_) wire = ++network.indices;
  }

  // Adds a tensor, whose leg j is bit j in entry(bits).
  template <class Entry>
  void add(const std::vector<int>& legs, Entry entry) {
    network.legs.insert(network.legs.end(), legs.begin(), legs.end());
    network.offsets.push_back(network.legs.size());
    for (int bits = 0; bits >> legs.size() == 0; ++bits)
      network.places.push_back(place_of(entry(bits)));
  }

  void end(int qubit, char letter) {
    if (letter == kOpen) {
      network.outputs.push_back(wires_[qubit]);
    } else if (letter == 'Z') {
      add({wires_[qubit]}, [](int bit) { return kPowersOfI[2 * bit]; });
    } else if (letter == 'X' || letter == 'Y') {
      if (letter == 'Y') add({wires_[qubit]}, [](int bit) { return kPowersOfI[1 + 2 * bit]; });
      wires_[qubit] = -wires_[qubit];
    } else if (letter != 'I') {
      add({wires_[qubit]}, [&](int bit) { return Complex{letter_entry(letter, bit)}; });
    }
  }

  void apply(const Block& block, bool inverse) {
    const bool crosses = is_crossing(block);
    const unsigned diagonal = crosses ? 3 : block.diagonal;
    std::vector<int> legs;
    for (const int target : block.targets) legs.push_back(wires_[target]);
    for (size_t at = 0; at < block.targets.size(); ++at) {
      if (!(diagonal >> at & 1)) legs.push_back(wires_[block.targets[at]] = ++network.indices);
    }
    if (crosses) std::swap(wires_[block.targets[0]], wires_[block.targets[1]]);
    const int own = int(legs.size());
    const bool is_star = block.controls.size() > kWholeControls;
    if (is_star) legs.push_back(++network.indices);
    for (const int control : block.controls) {
      const int leg = control < 0 ? -wires_[~control] : wires_[control];
      if (is_star) add({network.indices, leg}, [](int bits) { return Complex{double(bits != 1)}; });
      if (!is_star) legs.push_back(leg);
    }
    const int holding = (1 << (legs.size() - own)) - 1;
    add(legs, [&](int bits) {
      const int column = bits & (block.side() - 1);
      int row = crosses ? crossed(column) : column & diagonal;
      for (int at = 0, next = int(block.targets.size()); next < own; ++at) {
        if (!(diagonal >> at & 1)) row |= (bits >> next++ & 1) << at;
      }
      const Complex idle{double(row == column)};
      if (bits >> own != holding) return idle;
      return moved(block.entry(row, column, inverse)) - (is_star ? idle : Complex{});
    });
  }

  GateNetwork network;

 private:
  static int crossed(int bits) { return bits / 2 + bits % 2 * 2; }

  // Whether it is a diagonal and a swap, which only renames the wires.
  static bool is_crossing(const Block& block) {
    if (block.targets.size() != 2 || !block.controls.empty()) return false;
    for (int at = 0; at < 16; ++at) {
      if (at / 4 != crossed(at % 4) && !block.entries[at].is_zero()) return false;
    }
    return true;
  }

  // Equal entries were rounded alike, and are moved alike.
  Complex moved(Complex entry) const {
    if (jitter_ == 0 || entry.is_zero()) return entry;
    const uint64_t bits = EntryHash()(entry);
    const double turn = double(bits >> 11) * 0x1p-53 * 2 * std::numbers::pi;
    return entry + Complex{std::cos(turn), std::sin(turn)} * jitter_;
  }

  int64_t place_of(Complex entry) {
    if (entry.is_zero()) return 0;
    const auto [found, is_new] = places_.try_emplace(entry, network.values.size());
    if (is_new) network.values.push_back(entry);
    return found->second;
  }

  std::vector<int> wires_;  // Legs: a negative one has a NOT on it.
  double jitter_;
  std::unordered_map<Complex, int64_t, EntryHash> places_;
};

}  // namespace

GateNetwork network_of(const Blocks& blocks, std::string_view ket, std::string_view ends,
                       bool doubled, double jitter) {
  if (std::ssize(ket) != blocks.qubits() || ends.size() != ket.size()) {
    throw std::invalid_argument("each qubit has a letter");
  }
  NetworkBuilder builder(blocks.qubits(), jitter);
  const auto close = [&](std::string_view letters) {
    for (int qubit = 0; qubit < blocks.qubits(); ++qubit) builder.end(qubit, letters[qubit]);
  };
  close(ket);
  for (size_t at = 0; at < blocks.size(); ++at, Cancellation::step())
    builder.apply(blocks[at], false);
  close(ends);
  if (doubled) {
    for (size_t at = blocks.size(); at-- > 0; Cancellation::step()) builder.apply(blocks[at], true);
    close(ket);
  }
  return std::move(builder.network);
}

}  // namespace tnsat::circuits
