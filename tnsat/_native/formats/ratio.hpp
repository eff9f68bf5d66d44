// Short decimals and fractions, read exactly into two machine words.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace tnsat::formats {

// In lowest terms, with a positive denominator, and both parts below 2^62.
struct Ratio {
  int64_t numerator;
  int64_t denominator;
};

// Nothing if `text` is too long for that, or is anything else: Python then has the last word.
std::optional<Ratio> parse_ratio(std::string_view text);

}  // namespace tnsat::formats
