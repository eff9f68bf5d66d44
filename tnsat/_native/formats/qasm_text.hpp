// The words and numbers of plain OpenQASM.
#pragma once

#include <cmath>
#include <functional>
#include <string_view>

#include "formats/plain_circuit.hpp"

namespace tnsat::formats {

// A number that the interpreter would hold as a fraction, and how far off it is here.
struct Near {
  double value = 0, slack = 0;
  bool is_nearest = true;  // It is the double nearest to that fraction.
};

// plain + pi·π.
struct QasmValue {
  Near plain, pi;
  bool is_integer = false;  // By its type.
};

PlainAngle angle_of(const QasmValue& value);

class QasmText {
 public:
  using Variables = std::function<QasmValue(std::string_view)>;

  explicit QasmText(std::string_view text) : text_(text) {}

  // The next character that is no space and in no comment, or 0 at the end.
  char peek() {
    if (at < text_.size() && text_[at] > '/') return text_[at];
    return peek_far();
  }
  bool take(char symbol) { return peek() == symbol && ++at; }
  void expect(char symbol) { plain_if(take(symbol)); }
  bool take(std::string_view symbols) {
    return peek() && text_.substr(at).starts_with(symbols) && (at += symbols.size());
  }
  bool is_over() { return !peek() && at == text_.size(); }
  bool is_at_space() const { return at < text_.size() && text_[at] <= ' '; }
  std::string_view word();
  int line_at(size_t place) const;

  // Sums, products and quotients. If `divides_integers`, a quotient of integers may be a fraction.
  QasmValue expression(const Variables& variables, bool divides_integers, int depth = 0);
  int integer(const Variables& variables);
  int digits();
  QasmValue number();  // With no sign, and no space before it.

  size_t at = 0;

 private:
  char peek_far();
  QasmValue factor(const Variables& variables, bool divides_integers, int depth);

  std::string_view text_;
};

}  // namespace tnsat::formats
