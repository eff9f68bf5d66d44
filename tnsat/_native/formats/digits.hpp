// Writes a float to a given decimal place, as `parts_text` in Python does.
#pragma once

#include <string>

namespace tnsat::formats {

// The value is at most about 1 in size, and its last digit stands for 10^place, from 10^-16 to 1.
void append_digits(std::string& text, double value, int place, bool always_signed);

}  // namespace tnsat::formats
