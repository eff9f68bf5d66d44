#include "formats/digits.hpp"

#include <charconv>
#include <cmath>
#include <string_view>

#include "common/assert.hpp"

namespace tnsat::formats {

void append_digits(std::string& text, double value, int place, bool always_signed) {
  TNSAT_ASSERT(-16 <= place && place <= 0 && std::abs(value) < 100);
  double scale = 1;
  for (int at = place; at < 0; ++at) scale *= 10;
  long long units = std::llrint(std::abs(value) * scale);
  if (units && value < 0) {
    text += '-';
  } else if (always_signed) {
    text += '+';
  }
  for (; units % 10 == 0 && place < 0; ++place) units /= 10;
  char room[24];
  const std::string_view digits(room, std::to_chars(room, room + sizeof room, units).ptr - room);
  const int whole = int(digits.size()) + place;  // How many digits stand before the point.
  if (whole <= 0 && whole > -4) {
    (text.append("0.").append(-whole, '0')) += digits;
    return;
  }
  const size_t first = whole > 0 ? whole : 1;
  text += digits.substr(0, first);
  if (digits.size() > first) (text += '.') += digits.substr(first);
  if (whole <= 0) (text += 'e') += std::to_string(whole - 1);
}

}  // namespace tnsat::formats
