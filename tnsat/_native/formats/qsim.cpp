#include "formats/qsim.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

#include "common/cancellation.hpp"
#include "formats/qasm_text.hpp"

namespace tnsat::formats {
namespace {

constexpr size_t kLongestCount = 18;

bool is_blank(char letter) { return letter == ' ' || letter == '\t' || letter == '\r'; }

// -1 if the word is no count.
int64_t count_of(std::string_view word) {
  uint64_t count = 0;
  const char* const end = word.data() + word.size();
  const bool is_count = !word.empty() && word.size() <= kLongestCount &&
                        std::from_chars(word.data(), end, count).ptr == end;
  return is_count ? int64_t(count) : -1;
}

PlainAngle angle_in(std::string_view word) {
  plain_if(!word.empty());
  const bool is_negative = word[0] == '-';
  word.remove_prefix(is_negative || word[0] == '+');
  QasmText digits(word);
  QasmValue value = digits.number();
  plain_if(digits.at == word.size());
  if (is_negative) value.plain.value = 0 - value.plain.value;
  return angle_of(value);
}

class QsimReader {
 public:
  explicit QsimReader(const PlainRules& rules) : rules_(rules) {}

  PlainCircuit read(std::string_view text) {
    for (size_t start = 0, end; start < text.size(); start = end + 1) {
      end = std::min(text.find('\n', start), text.size());
      rest_ = text.substr(start, end - start);
      rest_ = rest_.substr(0, rest_.find('#'));
      ++line_;
      Cancellation::report(double(start) / text.size());
      Cancellation::step();
      const std::string_view first = word();
      if (first.empty()) continue;
      const int64_t count = count_of(first);
      plain_if(count >= 0);
      circuit_.qubits ? operation(count) : declare(count);
      plain_if(word().empty());
    }
    plain_if(circuit_.qubits > 0);
    return std::move(circuit_);
  }

 private:
  struct Qubit {
    int64_t time = 0, line = 0;  // Of its last gate.
    bool is_measured = false;
  };

  // Empty at the end of the line.
  std::string_view word() {
    while (!rest_.empty() && is_blank(rest_[0])) rest_.remove_prefix(1);
    const size_t length = std::ranges::find_if(rest_, is_blank) - rest_.begin();
    const std::string_view found = rest_.substr(0, length);
    rest_.remove_prefix(length);
    return found;
  }

  static std::string lowered(std::string_view word) {
    plain_if(word.size() <= kLongestCount);
    std::string name(word);
    for (char& letter : name) letter += letter >= 'A' && letter <= 'Z' ? 'a' - 'A' : 0;
    return name;
  }

  void declare(int64_t qubits) {
    plain_if(qubits > 0 && qubits <= rules_.most_qubits &&
             qubits * int64_t(sizeof(Qubit)) <= rules_.most_bytes);
    qubits_.resize(circuit_.qubits = int(qubits));
  }

  // A line names a qubit only once.
  int qubit(std::string_view word) {
    const int64_t number = count_of(word);
    plain_if(number >= 0 && number < circuit_.qubits && qubits_[number].line < line_);
    qubits_[number].line = line_;
    return int(number);
  }

  int qubit_at(int64_t time, std::string_view word) {
    const int number = qubit(word);
    plain_if(!qubits_[number].is_measured && qubits_[number].time <= time);
    qubits_[number].time = time;
    return number;
  }

  void measure() {
    plain_if(line_ <= INT32_MAX);
    for (std::string_view next; !(next = word()).empty();) {
      plain_if(++work_ <= rules_.most_gates);
      if (!circuit_.measured) circuit_.first_measurement_line = int(line_);
      circuit_.measured += !std::exchange(qubits_[qubit(next)].is_measured, true);
    }
  }

  void operation(int64_t time) {
    std::string name = lowered(word());
    if (name == "m") return measure();
    controls_.clear(), targets_.clear();
    if (name == "c") {
      std::string_view next;
      while (count_of(next = word()) >= 0) controls_.push_back(qubit_at(time, next));
      plain_if(!controls_.empty());
      name = lowered(next);
    }
    const auto found = rules_.gates.find(name);
    plain_if(found != rules_.gates.end() && ++work_ <= rules_.most_gates);
    const PlainGate& gate = found->second;
    for (int at = 0; at < gate.qubits; ++at) targets_.push_back(qubit_at(time, word()));
    if (name == "id2") qubit_at(time, word());
    // qsim's rxy names the axis first, and its cp turns the other way.
    circuit_.add_gate(gate.type, controls_, targets_, name == "cp");
    angles_.clear();
    for (int at = 0; at < gate.parameters; ++at) angles_.push_back(angle_in(word()));
    if (name == "rxy") std::ranges::reverse(angles_);
    for (const PlainAngle angle : angles_) circuit_.add_angle(angle);
    plain_if(circuit_.bytes() <= rules_.most_bytes);
  }

  const PlainRules& rules_;
  std::string_view rest_;  // Of the line.
  int64_t line_ = 0;
  int64_t work_ = 0;  // What the reader in Python counts against its limit.
  std::vector<Qubit> qubits_;
  std::vector<int> controls_, targets_;
  std::vector<PlainAngle> angles_;
  PlainCircuit circuit_;
};

}  // namespace

std::optional<PlainCircuit> read_plain_qsim(std::string_view text, const PlainRules& rules) {
  try {
    return QsimReader(rules).read(text);
  } catch (const NotPlain&) {
    return std::nullopt;
  }
}

}  // namespace tnsat::formats
