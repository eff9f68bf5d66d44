// Reads plain OpenQASM: registers, the table's gates and definitions made of them, counted loops,
// barriers and final measurements.
#pragma once

#include <optional>
#include <string_view>

#include "formats/plain_circuit.hpp"

namespace tnsat::formats {

// The `reserved` words may name nothing.
std::optional<PlainCircuit> read_plain_qasm(std::string_view text, const PlainRules& rules,
                                            std::span<const std::string> reserved);

}  // namespace tnsat::formats
