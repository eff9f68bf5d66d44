// Reads plain OpenQASM: registers, the table's gates and definitions made of them, counted loops,
// barriers and final measurements. It gives no errors: anything else is left to the interpreter.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

namespace tnsat::formats {

struct QasmGate {
  int type, qubits, parameters;
};

struct QasmRules {
  std::unordered_map<std::string, QasmGate> gates;
  std::vector<std::string> reserved;  // Words that may name nothing.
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
};

std::optional<PlainCircuit> read_plain_qasm(std::string_view text, const QasmRules& rules);

}  // namespace tnsat::formats
