#include "formats/qasm.hpp"

#include <algorithm>
#include <span>
#include <unordered_set>

#include "common/cancellation.hpp"
#include "formats/qasm_text.hpp"

namespace tnsat::formats {
namespace {

constexpr int kMostNesting = 40;
// The names of a definition are searched one by one.
constexpr size_t kMostNames = 256;

// A body is read again at each call, and so is a loop's at each turn.
class PlainReader {
 public:
  PlainReader(std::string_view text, const PlainRules& rules, std::span<const std::string> reserved)
      : text_(text),
        length_(text.size()),
        rules_(rules),
        reserved_(reserved),
        taken_(reserved.begin(), reserved.end()) {
    for (const auto& [name, gate] : rules.gates) table_[name] = gate;
  }

  PlainCircuit read() {
    plain_if(text_.word() == "OPENQASM" && text_.is_at_space());
    is_three_ = text_.take("3.0") || text_.take("3");
    plain_if(is_three_ || text_.take("2.0"));
    text_.expect(';');
    while (!text_.is_over()) {
      Cancellation::report(double(text_.at) / length_);
      statement(0);
    }
    // The interpreter has a note for a file that has both.
    plain_if(circuit_.qubits > 0 && !(has_global_phase_ && has_other_phase_));
    return std::move(circuit_);
  }

 private:
  struct Operand {
    int first, size;
    bool is_single;
  };
  struct Definition {
    std::vector<std::string_view> parameters, qubits;
    size_t body = 0;
    int64_t size = 0;
    int depth = 0;
  };
  // A call of a definition, or its first reading, in which nothing is recorded.
  struct Frame {
    const Definition& definition;
    std::span<const QasmValue> values;
    std::span<const int> qubits;
    Definition* checked;
  };

  std::string_view new_name() {
    const std::string_view name = text_.word();
    plain_if(!name.starts_with("save_") && taken_.insert(name).second);
    return name;
  }

  void count(int64_t more) {
    plain_if((work_ += more) <= rules_.most_gates);
    Cancellation::step();
  }

  void statement(int depth) {
    const size_t start = (text_.peek(), text_.at);
    const std::string_view word = text_.word();
    if (call(word, nullptr)) return;
    if (word == "measure") {
      const Operand qubits = qubit_operand();
      plain_if(text_.take("->"));
      measure(qubits, operand(bits_, text_.word()), start);
    } else if (is_three_ && bits_.contains(word)) {
      const Operand bits = operand(bits_, word);
      plain_if(text_.take('=') && text_.word() == "measure");
      measure(qubit_operand(), bits, start);
    } else if (is_three_ && word == "for") {
      return loop(depth);
    } else {
      plain_if(depth == 0);
      if (word == "gate") return define();
      declare(word);
    }
    text_.expect(';');
  }

  void declare(std::string_view word) {
    if (word == "include")
      return plain_if(text_.take("\"qelib1.inc\"") || text_.take("\"stdgates.inc\""));
    if (word == "const") {
      plain_if(is_three_ && text_.word() == "int");
      const std::string_view name = new_name();
      text_.expect('=');
      const int value = text_.integer(globals_);
      integers_[name] = value;
      return;
    }
    const bool is_old = word == "qreg" || word == "creg", is_quantum = word[0] == 'q';
    plain_if(is_old || (is_three_ && (word == "qubit" || word == "bit")));
    std::string_view name = is_old ? new_name() : "";
    Operand declared{is_quantum ? circuit_.qubits : 0, 1, !text_.take('[')};
    if (!declared.is_single) declared.size = text_.integer(globals_), text_.expect(']');
    plain_if(declared.size > 0 && declared.size <= rules_.most_qubits &&
             !(is_old && declared.is_single));
    if (!is_old) name = new_name();
    plain_if(!is_quantum || circuit_.qubits == 0 || !registers_.empty());
    (is_quantum ? registers_ : bits_)[name] = declared;
    if (is_quantum) grow_to(circuit_.qubits + declared.size);
  }

  void grow_to(int qubits) {
    plain_if(qubits <= rules_.most_qubits);
    circuit_.qubits = std::max(circuit_.qubits, qubits);
    is_measured_.resize(circuit_.qubits);
  }

  Operand operand(const std::unordered_map<std::string_view, Operand>& named,
                  std::string_view name) {
    const auto found = named.find(name);
    plain_if(found != named.end());
    if (!text_.take('[')) return found->second;
    const int index = text_.integer(globals_);
    plain_if(text_.take(']') && !found->second.is_single && index >= 0 &&
             index < found->second.size);
    return {found->second.first + index, 1, true};
  }

  Operand qubit_operand() {
    if (!text_.take('$')) return operand(registers_, text_.word());
    const size_t start = text_.at;
    const char digit = text_.peek();
    plain_if(registers_.empty() && text_.at == start && digit >= '0' && digit <= '9');
    const int qubit = text_.digits();
    grow_to(qubit + 1);
    return {qubit, 1, true};
  }

  void measure(Operand qubits, Operand bits, size_t start) {
    plain_if(qubits.size == bits.size);
    count(qubits.size);
    if (!circuit_.measured) circuit_.first_measurement_line = text_.line_at(start);
    for (int qubit = qubits.first; qubit < qubits.first + qubits.size; ++qubit) {
      circuit_.measured += !is_measured_[qubit];
      is_measured_[qubit] = true;
    }
  }

  void loop(int depth) {
    const std::string_view type = text_.word();
    plain_if(depth < kMostNesting && (type == "int" || type == "uint"));
    const std::string_view name = new_name();
    plain_if(text_.word() == "in" && text_.take('['));
    const int first = text_.integer(globals_);
    text_.expect(':');
    int step = 1, last = text_.integer(globals_);
    if (text_.take(':')) step = std::exchange(last, text_.integer(globals_));
    plain_if(text_.take(']') && text_.take('{') && step != 0 && std::min(first, last) >= 0 &&
             (step > 0 ? first <= last : first >= last));
    const size_t body = text_.at;
    for (int turn = 0, turns = (last - first) / step + 1; turn < turns; ++turn) {
      const int64_t before = work_;
      integers_[name] = first + turn * step;
      for (text_.at = body; !text_.take('}');) statement(depth + 1);
      count(work_ == before);
      plain_if(turn > 0 || before + (work_ - before) * turns <= rules_.most_gates);
    }
    integers_.erase(name), taken_.erase(name);
  }

  void define() {
    const std::string_view name = new_name();
    Definition definition;
    const auto list = [&](std::vector<std::string_view>& names) {
      do {
        const std::string_view one = text_.word();
        plain_if(!std::ranges::count(reserved_, one) && !integers_.contains(one) &&
                 names.size() < kMostNames && !std::ranges::count(definition.parameters, one) &&
                 !std::ranges::count(definition.qubits, one));
        names.push_back(one);
      } while (text_.take(','));
    };
    if (text_.take('(')) list(definition.parameters), text_.expect(')');
    list(definition.qubits);
    text_.expect('{');
    definition.body = text_.at;
    const std::vector<QasmValue> values(definition.parameters.size(), {{1}, {}});
    std::vector<int> qubits;
    while (qubits.size() < definition.qubits.size()) qubits.push_back(int(qubits.size()));
    run_body({definition, values, qubits, &definition});
    definition.size = std::max<int64_t>(definition.size, 1);
    plain_if(++definition.depth < kMostNesting);
    own_[name] = std::move(definition);
  }

  void run_body(const Frame& frame) {
    for (text_.at = frame.definition.body; !text_.take('}');) plain_if(call(text_.word(), &frame));
  }

  // Returns whether the word names a gate or a barrier.
  bool call(std::string_view name, const Frame* frame) {
    // A body knows only the definitions before its own.
    const auto own = own_.empty() ? own_.end() : own_.find(name);
    const bool is_own = own != own_.end() && (!frame || own->second.body < frame->definition.body);
    const auto standard = table_.find(name);
    if (!is_own && standard == table_.end() && name != "barrier") return false;

    const size_t first_value = values_.size(), first_operand = operands_.size();
    read_arguments(frame);
    const std::vector<QasmValue> kept(is_own ? values_.begin() + first_value : values_.end(),
                                      values_.end());
    const size_t values = values_.size() - first_value, operands = operands_.size() - first_operand;
    Definition* const checked = frame ? frame->checked : nullptr;
    const int64_t size = is_own ? own->second.size : 1;
    if (checked) {
      checked->size = std::min(checked->size + size, rules_.most_gates + 1);
      if (is_own) checked->depth = std::max(checked->depth, own->second.depth);
    }
    if (name == "barrier") {
      plain_if(!values);
      count(!checked);
    } else {
      plain_if(values ==
                   (is_own ? own->second.parameters.size() : size_t(standard->second.parameters)) &&
               operands == (is_own ? own->second.qubits.size() : size_t(standard->second.qubits)) &&
               (operands || is_three_));
      has_global_phase_ |= !operands;
      has_other_phase_ |= name == "U" || name == "u2" || name == "u3";
      int width = 0;
      for (const Operand& one : std::span(operands_).subspan(first_operand)) {
        plain_if(one.is_single || !width || width == one.size);
        if (!one.is_single) width = one.size;
      }
      plain_if(checked || work_ + size * std::max(width, 1) <= rules_.most_gates);
      for (int turn = 0; turn < std::max(width, 1); ++turn) {
        gather_qubits(first_operand, turn, !checked);
        if (checked) continue;
        is_own ? expand(own->second, kept) : record(standard->second, first_value);
      }
    }
    values_.resize(first_value), operands_.resize(first_operand);
    return true;
  }

  void read_arguments(const Frame* frame) {
    if (text_.take('(')) {
      const QasmText::Variables parameters = [this, frame](std::string_view name) {
        if (!frame) return globals_(name);
        const auto& names = frame->definition.parameters;
        const size_t at = std::ranges::find(names, name) - names.begin();
        plain_if(at < names.size());
        return frame->values[at];
      };
      do {
        values_.push_back(text_.expression(parameters, !is_three_));
        values_.back().is_integer = false;
      } while (text_.take(','));
      text_.expect(')');
    }
    if (text_.take(';')) return;
    do {
      if (!frame) {
        operands_.push_back(qubit_operand());
        continue;
      }
      const auto& names = frame->definition.qubits;
      const size_t at = std::ranges::find(names, text_.word()) - names.begin();
      plain_if(at < names.size());
      operands_.push_back({frame->qubits[at], 1, true});
    } while (text_.take(','));
    text_.expect(';');
  }

  void gather_qubits(size_t first_operand, int turn, bool are_real) {
    qubits_.clear();
    for (const Operand& one : std::span(operands_).subspan(first_operand)) {
      const int qubit = one.first + (one.is_single ? 0 : turn);
      plain_if(!std::ranges::count(qubits_, qubit) && !(are_real && is_measured_[qubit]));
      qubits_.push_back(qubit);
    }
  }

  void expand(const Definition& definition, std::span<const QasmValue> values) {
    const std::vector<int> qubits = qubits_;
    const size_t after = text_.at;
    const int64_t before = work_;
    run_body({definition, values, qubits, nullptr});
    count(work_ == before);
    text_.at = after;
  }

  void record(const PlainGate& gate, size_t first_value) {
    count(1);
    circuit_.add_gate(gate.type, {}, qubits_, false);
    for (const QasmValue& value : std::span(values_).subspan(first_value))
      circuit_.add_angle(angle_of(value));
    plain_if(circuit_.bytes() <= rules_.most_bytes);
  }

  QasmText text_;
  size_t length_;
  const PlainRules& rules_;
  std::span<const std::string> reserved_;
  std::unordered_set<std::string_view> taken_;
  std::unordered_map<std::string_view, PlainGate> table_;
  std::unordered_map<std::string_view, Definition> own_;
  std::unordered_map<std::string_view, Operand> registers_, bits_;
  std::unordered_map<std::string_view, int> integers_;
  const QasmText::Variables globals_ = [this](std::string_view name) {
    const auto found = integers_.find(name);
    plain_if(found != integers_.end());
    return QasmValue{{double(found->second)}, {}, true};
  };
  // Stacks, with the arguments of each call that is under way.
  std::vector<QasmValue> values_;
  std::vector<Operand> operands_;
  std::vector<int> qubits_;
  std::vector<bool> is_measured_;
  PlainCircuit circuit_;
  int64_t work_ = 0;  // At least what the interpreter counts against its limit.
  bool is_three_ = false, has_global_phase_ = false, has_other_phase_ = false;
};

}  // namespace

std::optional<PlainCircuit> read_plain_qasm(std::string_view text, const PlainRules& rules,
                                            std::span<const std::string> reserved) {
  try {
    return PlainReader(text, rules, reserved).read();
  } catch (const NotPlain&) {
    return std::nullopt;
  }
}

}  // namespace tnsat::formats
