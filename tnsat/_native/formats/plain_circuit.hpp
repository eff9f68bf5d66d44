// What the native readers of circuits share. They give no errors: they take a file whole, or leave
// it to the reader in Python.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

namespace tnsat::formats {

// The text is more than the native reader knows, or is at fault.
struct NotPlain {};

inline void plain_if(bool holds) {
  if (!holds) throw NotPlain();
}

// pi·π + radians, as `Angle.of` takes a value.
struct PlainAngle {
  double pi, radians, slack;
};

struct PlainGate {
  int type, qubits, parameters;
};

struct PlainRules {
  std::unordered_map<std::string, PlainGate> gates;
  int most_qubits;
  int64_t most_gates, most_bytes;
};

// `words` and `numbers` are as the constructor of `Gates` takes them.
struct PlainCircuit {
  int qubits = 0;
  int64_t gates = 0;
  std::vector<int32_t> words;
  std::vector<double> numbers;
  double slack = 0;
  uint64_t types = 0;  // Those that occur, as a mask.
  int measured = 0, first_measurement_line = 0;

  // The gate's angles are added after it.
  void add_gate(int type, std::span<const int> controls, std::span<const int> own, bool is_inverse);
  void add_angle(PlainAngle angle);
  int64_t bytes() const { return int64_t(4 * words.size() + 8 * numbers.size()); }
};

}  // namespace tnsat::formats
