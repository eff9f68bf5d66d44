#include "tensor/circuits/gates.hpp"

#include <algorithm>
#include <stdexcept>

#include "common/cancellation.hpp"

namespace tnsat::circuits {

Gates::Gates(int qubits, std::shared_ptr<const Table> table, std::span<const int32_t> words,
             std::span<const double> numbers, double slack)
    : qubits_(qubits),
      table_(std::move(table)),
      numbers_(numbers.begin(), numbers.end()),
      slack_(slack) {
  const auto require = [](bool holds) {
    if (!holds) throw std::invalid_argument("the words are no gates");
  };
  wires_.reserve(words.size() / 2);
  gates_.reserve(words.size() / 3);
  size_t next_number = 0;
  for (size_t at = 0; at < words.size(); Cancellation::poll_at(gates_.size())) {
    require(at + 2 <= words.size());
    const int type = words[at++], flags = words[at++];
    require(type >= -kMostTargets && type < std::ssize(*table_) && flags >= 0);
    Gate gate{int16_t(type), bool(flags & 1), false, flags / 2, wires_.size(), next_number};
    const size_t count = gate.controls + (type < 0 ? -type : type_of(gate).qubits);
    if (type >= 0) gate.controls += type_of(gate).controls;
    next_number += this->numbers(gate).size();
    require(at + count <= words.size() && next_number <= numbers_.size());
    for (const int wire : words.subspan(at, count)) {
      require(qubit_of(wire) < qubits &&
              (wire >= 0 || wires_.size() - gate.wires < size_t(flags / 2)));
      wires_.push_back(wire);
    }
    at += count;
    gates_.push_back(gate);
  }
}

size_t Gates::bytes() const {
  return sizeof(Gate) * gates_.size() + sizeof(int) * wires_.size() + 8 * numbers_.size();
}

void Gates::append(const Gates& other, size_t first, size_t last, std::span<const int> places,
                   bool inverse, bool conjugate) {
  if (first > last || last > other.size() || std::ssize(places) != other.qubits_) {
    throw std::invalid_argument("no such gates");
  }
  slack_ = std::max(slack_, other.slack_);
  for (size_t at = first; at < last; ++at) {
    const Gate& given = other[inverse ? first + last - 1 - at : at];
    gates_.push_back({given.type, given.inverse != inverse, given.conjugate != conjugate,
                      given.controls, wires_.size(), numbers_.size()});
    for (const std::span<const int> wires : {other.controls(given), other.targets(given)}) {
      for (const int wire : wires) {
        const int place = places[qubit_of(wire)];
        if (place < 0 || place >= qubits_) throw std::invalid_argument("no such qubit");
        wires_.push_back(wire < 0 ? ~place : place);
      }
    }
    const std::span<const double> own = other.numbers(given);
    numbers_.insert(numbers_.end(), own.begin(), own.end());
  }
}

std::pair<size_t, size_t> Gates::common_ends(const Gates& other) const {
  const auto are_equal = [&](const Gate& x, const Gate& y) {
    return x.type == y.type && x.inverse == y.inverse && x.conjugate == y.conjugate &&
           std::ranges::equal(controls(x), other.controls(y)) &&
           std::ranges::equal(targets(x), other.targets(y)) &&
           std::ranges::equal(numbers(x), other.numbers(y));
  };
  const size_t most = std::min(size(), other.size());
  size_t start = 0, end = 0;
  while (start < most && are_equal(gates_[start], other[start])) ++start;
  while (start + end < most && are_equal(gates_[size() - 1 - end], other[other.size() - 1 - end])) {
    ++end;
  }
  return {start, end};
}

std::vector<int> Gates::touched(size_t first, size_t last) const {
  std::vector<bool> is_touched(qubits_);
  for (size_t at = first; at < last; ++at) {
    for (const int wire : controls(gates_.at(at))) is_touched[qubit_of(wire)] = true;
    for (const int wire : targets(gates_[at])) is_touched[wire] = true;
  }
  std::vector<int> found;
  for (int qubit = 0; qubit < qubits_; ++qubit) {
    if (is_touched[qubit]) found.push_back(qubit);
  }
  return found;
}

}  // namespace tnsat::circuits
