#include "formats/qasm_text.hpp"

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <numbers>
#include <string>

namespace tnsat::formats {
namespace {

constexpr double kLargest = 1e7, kSmallest = 1e-100, kMostSlack = 1e-13, kHalfUnit = 0x1p-53;
constexpr int kMostDepth = 20;
constexpr size_t kLongestNumber = 40, kLongestExpression = 1000;

bool is_decimal(char letter) { return letter >= '0' && letter <= '9'; }
bool is_letter(char letter) {
  return letter == '_' || ((letter | 32) >= 'a' && (letter | 32) <= 'z');
}
bool is_zero(Near x) { return x.value == 0 && x.slack == 0; }

bool is_power_of_two(Near x) {
  int exponent;
  return x.slack == 0 && std::abs(std::frexp(x.value, &exponent)) == 0.5;
}

Near checked(Near x) {
  plain_if(std::abs(x.value) <= kLargest && (x.value == 0 || std::abs(x.value) >= kSmallest));
  return x;
}

Near sum(Near x, Near y) {
  if (is_zero(x) || is_zero(y)) return is_zero(x) ? y : x;
  const double total = x.value + y.value, part = total - x.value;
  const double lost = (x.value - (total - part)) + (y.value - part);
  return checked({total, x.slack + y.slack + std::abs(lost), x.slack + y.slack == 0});
}

Near product(Near x, Near y) {
  if (is_zero(x) || is_zero(y)) return {};
  const double value = x.value * y.value, lost = std::fma(x.value, y.value, -value);
  const bool is_nearest = x.slack + y.slack == 0 || (is_power_of_two(x) && y.is_nearest) ||
                          (is_power_of_two(y) && x.is_nearest);
  return checked(
      {value,
       x.slack * (std::abs(y.value) + y.slack) + y.slack * std::abs(x.value) + std::abs(lost),
       is_nearest});
}

Near quotient(Near x, Near y) {
  plain_if(std::abs(y.value) > 1e6 * y.slack);
  const double value = x.value / y.value, lost = std::fma(value, y.value, -x.value);
  const double slack = (x.slack + y.slack * std::abs(value) + std::abs(lost)) / std::abs(y.value);
  return checked({value, slack, x.slack + y.slack == 0 || (is_power_of_two(y) && x.is_nearest)});
}

QasmValue negated(QasmValue x) {
  x.plain.value = 0 - x.plain.value, x.pi.value = 0 - x.pi.value;
  return x;
}

}  // namespace

PlainAngle angle_of(const QasmValue& value) {
  PlainAngle angle{value.pi.value, value.plain.value,
                   value.plain.is_nearest ? 0 : value.plain.slack};
  // The double that kπ/2^j rounds to, for k up to 64, is kπ/2^j.
  int exponent;
  const double near = std::nearbyint(64 * std::frexp(angle.radians / std::numbers::pi, &exponent));
  const double unit = std::ldexp(1, exponent - 6),
               off = near * std::numbers::pi * unit - angle.radians;
  plain_if(angle.slack == 0 || std::abs(off) > 4 * angle.slack);
  if (off == 0 && exponent > -64) {
    plain_if(angle.pi == 0 || near == 0);
    angle.pi += near * unit, angle.radians = 0;
  }
  if (value.pi.slack > 0 || angle.pi * 0x1p30 != std::nearbyint(angle.pi * 0x1p30)) {
    const double kept = std::nearbyint(2 * angle.pi) / 2,
                 moved = (angle.pi - kept) * std::numbers::pi;
    angle.pi = kept, angle.radians += moved;
    angle.slack += std::numbers::pi * value.pi.slack +
                   2 * kHalfUnit * (std::abs(moved) + std::abs(angle.radians));
    plain_if(std::abs(angle.radians) > 1e6 * angle.slack);
  }
  plain_if(angle.slack <= kMostSlack);
  angle.pi = std::fmod(angle.pi, 8);
  return angle;
}

char QasmText::peek_far() {
  while (at < text_.size()) {
    const char letter = text_[at];
    if (letter == ' ' || letter == '\n' || letter == '\t' || letter == '\r') {
      ++at;
    } else if (letter == '/' && text_.substr(at, 2) == "//") {
      at = std::min(text_.find('\n', at), text_.size());
    } else if (letter == '/' && text_.substr(at, 2) == "/*") {
      plain_if((at = text_.find("*/", at + 2)) != text_.npos);
      at += 2;
    } else {
      return letter;
    }
  }
  return 0;
}

std::string_view QasmText::word() {
  plain_if(is_letter(peek()));
  const size_t start = at;
  while (at < text_.size() && (is_letter(text_[at]) || is_decimal(text_[at]))) ++at;
  return text_.substr(start, at - start);
}

int QasmText::line_at(size_t place) const {
  return 1 + int(std::ranges::count(text_.substr(0, place), '\n'));
}

QasmValue QasmText::number() {
  const size_t start = at;
  const auto next = [&] { return at < text_.size() ? text_[at] : '\0'; };
  uint64_t digits = 0;
  int count = 0, decimals = 0;
  const auto take_digits = [&] {
    const size_t first = at;
    for (; is_decimal(next()); ++at)
      digits = 10 * digits + (next() - '0'), count += count || digits;
    return int(at - first);
  };
  const int whole = take_digits();
  const bool has_point = next() == '.';
  if (has_point) ++at, decimals = take_digits();
  const bool has_exponent = (next() | 32) == 'e';
  const int significant = count;
  if (has_exponent) {
    if (++at; next() == '-' || next() == '+') ++at;
    const int length = take_digits();
    plain_if(length > 0 && length <= 2);
  }
  plain_if(whole + decimals > 0 && at - start <= kLongestNumber && !is_letter(next()) &&
           next() != '.' && (whole < 2 || text_[start] != '0'));
  double value = double(digits), scale = 1;
  if (has_exponent || significant > 15 || decimals > 22) {
#ifdef __cpp_lib_to_chars
    std::from_chars(&text_[start], text_.data() + at, value);
#else
    const std::string copy(text_.substr(start, at - start));
    char* end;
    value = std::strtod(copy.c_str(), &end);
    plain_if(!*end);  // The locale may have another point.
#endif
  } else {
    for (; decimals > 0; --decimals) scale *= 10;
    value /= scale;
  }
  // No other decimal of 15 digits rounds to the same double.
  const bool is_exact =
      significant <= 15 && (value == double(int64_t(std::min(value, kLargest))) ||
                            (value < 1e5 && value * 1024 == double(int64_t(value * 1024))));
  return {checked({value, is_exact ? 0 : value * kHalfUnit}), {}, !has_point && !has_exponent};
}

QasmValue QasmText::factor(const Variables& variables, bool divides_integers, int depth) {
  if (take('-')) {
    plain_if(peek() != '-');
    return negated(factor(variables, divides_integers, depth));
  }
  if (take('(')) {
    const QasmValue inner = expression(variables, divides_integers, depth + 1);
    expect(')');
    return inner;
  }
  if (!is_letter(peek())) return number();
  const std::string_view name = word();
  return name == "pi" ? QasmValue{{}, {1}} : variables(name);
}

QasmValue QasmText::expression(const Variables& variables, bool divides_integers, int depth) {
  plain_if(depth < kMostDepth);
  const size_t start = at;
  QasmValue total{{}, {}, true};
  for (bool subtracts = false;;) {
    QasmValue x = factor(variables, divides_integers, depth);
    for (char symbol; (symbol = peek()) == '*' || symbol == '/';) {
      ++at;
      QasmValue y = factor(variables, divides_integers, depth);
      if (symbol == '*' && !is_zero(y.pi)) std::swap(x, y);
      plain_if(is_zero(y.pi) && at - start < kLongestExpression);
      const auto apply = symbol == '*' ? product : quotient;
      x = {apply(x.plain, y.plain), apply(x.pi, y.plain), x.is_integer && y.is_integer};
      if (x.is_integer && x.plain.value != std::trunc(x.plain.value)) {
        plain_if(divides_integers);
        x.is_integer = false;
      }
    }
    if (subtracts) x = negated(x);
    total = {sum(total.plain, x.plain), sum(total.pi, x.pi), total.is_integer && x.is_integer};
    plain_if(at - start < kLongestExpression);
    if (!(subtracts = take('-')) && !take('+')) return total;
  }
}

int QasmText::digits() {
  const QasmValue value = number();
  plain_if(value.is_integer);
  return int(value.plain.value);
}

int QasmText::integer(const Variables& variables) {
  if (is_decimal(peek())) {
    const size_t start = at;
    const QasmValue simple = number();
    if (simple.is_integer && (peek() == ']' || peek() == ',' || peek() == ';'))
      return int(simple.plain.value);
    at = start;
  }
  const QasmValue value = expression(variables, false);
  plain_if(value.is_integer);
  return int(value.plain.value);
}

}  // namespace tnsat::formats
