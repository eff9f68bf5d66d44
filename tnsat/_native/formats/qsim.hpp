// Reads qsim's format: the number of qubits, then lines of `time gate qubits angles`.
#pragma once

#include <optional>
#include <string_view>

#include "formats/plain_circuit.hpp"

namespace tnsat::formats {

// The rules have the gates under qsim's names.
std::optional<PlainCircuit> read_plain_qsim(std::string_view text, const PlainRules& rules);

}  // namespace tnsat::formats
