#include "formats/plain_circuit.hpp"

#include <algorithm>

#include "common/assert.hpp"

namespace tnsat::formats {

void PlainCircuit::add_gate(int type, std::span<const int> controls, std::span<const int> own,
                            bool is_inverse) {
  TNSAT_ASSERT(type >= 0 && type < 64);
  ++gates;
  types |= uint64_t{1} << type;
  words.push_back(type), words.push_back(2 * int(controls.size()) + is_inverse);
  for (const int qubit : controls) words.push_back(qubit);
  for (const int qubit : own) words.push_back(qubit);
}

void PlainCircuit::add_angle(PlainAngle angle) {
  numbers.push_back(angle.pi), numbers.push_back(angle.radians);
  slack = std::max(slack, angle.slack);
}

}  // namespace tnsat::formats
