// The scanners as Python sees them; formats.pyi has the types.
#include <nanobind/nanobind.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <utility>

#include "common/assert.hpp"
#include "common/python.hpp"
#include "formats/digits.hpp"
#include "formats/qasm.hpp"
#include "formats/qsim.hpp"
#include "formats/scanner.hpp"

namespace nb = nanobind;
using namespace tnsat::formats;

namespace {

// Empties `values` onto the end of an `array.array`.
template <class T>
void move_onto(nb::handle array, std::vector<T>& values) {
  TNSAT_ASSERT(nb::cast<size_t>(array.attr("itemsize")) == sizeof(T));
  if (values.empty()) return;
  const auto size = static_cast<Py_ssize_t>(values.size() * sizeof(T));
  array.attr("frombytes")(
      nb::steal(PyMemoryView_FromMemory(reinterpret_cast<char*>(values.data()), size, PyBUF_READ)));
  values = std::vector<T>();
}

void feed(Scanner& scanner, std::string_view block, nb::handle tick) {
  try {
    tnsat::run_cancellable(tick, [&] { scanner.feed(block); });
  } catch (const Fault& fault) {
    const nb::object type = nb::module_::import_("tnsat._native.formats").attr("Fault");
    PyErr_SetObject(type.ptr(), nb::make_tuple(fault.kind, fault.line, fault.word).ptr());
    throw nb::python_error();
  }
}

using NamedGates = std::vector<std::tuple<std::string, int, int, int>>;

void make_rules(PlainRules* rules, const NamedGates& gates, int most_qubits, int64_t most_gates,
                int64_t most_bytes) {
  new (rules) PlainRules{{}, most_qubits, most_gates, most_bytes};
  for (const auto& [name, type, qubits, parameters] : gates)
    rules->gates[name] = {type, qubits, parameters};
}

std::optional<PlainCircuit> read_qasm(const std::vector<std::string>& reserved,
                                      std::string_view text, const PlainRules& rules,
                                      nb::handle tick) {
  return tnsat::run_cancellable(tick, [&] { return read_plain_qasm(text, rules, reserved); });
}

std::optional<PlainCircuit> read_qsim(std::string_view text, const PlainRules& rules,
                                      nb::handle tick) {
  return tnsat::run_cancellable(tick, [&] { return read_plain_qsim(text, rules); });
}

// The values are complex numbers.
std::string amplitude_lines(std::string_view pattern, uint64_t first, const nb::list& values,
                            int place, const std::array<std::string, 4>& joints) {
  std::string text, bra(pattern);
  for (const nb::handle value : values) {
    uint64_t bits = first++;
    for (size_t at = bra.size(); at-- > 0;) {
      if (pattern[at] == '*') bra[at] = char('0' + bits % 2), bits /= 2;
    }
    ((text += joints[0]) += bra) += joints[1];
    append_digits(text, PyComplex_RealAsDouble(value.ptr()), place, false);
    text += joints[2];
    append_digits(text, PyComplex_ImagAsDouble(value.ptr()), place, joints[2].empty());
    text += joints[3];
  }
  return text;
}

}  // namespace

NB_MODULE(formats, module) {
  tnsat::allow_objects_at_exit();
  module.def("read_qasm", read_qasm);
  module.def("read_qsim", read_qsim);
  module.def("amplitude_lines", amplitude_lines);
  nb::class_<PlainRules>(module, "PlainRules").def("__init__", make_rules);
  nb::class_<PlainCircuit>(module, "PlainCircuit")
      .def_ro("qubits", &PlainCircuit::qubits)
      .def_ro("gates", &PlainCircuit::gates)
      .def_ro("slack", &PlainCircuit::slack)
      .def_ro("types", &PlainCircuit::types)
      .def_ro("measured", &PlainCircuit::measured)
      .def_ro("first_measurement_line", &PlainCircuit::first_measurement_line)
      .def("move_onto", [](PlainCircuit& circuit, nb::handle words, nb::handle numbers) {
        move_onto(words, circuit.words);
        move_onto(numbers, circuit.numbers);
      });

  module.attr("Fault") =
      nb::steal(PyErr_NewException("tnsat._native.formats.Fault", nullptr, nullptr));

  nb::class_<Rows>(module, "ScannedRows")
      .def_ro("highest", &Rows::highest)
      .def("move_onto", [](Rows& rows, nb::handle values, nb::handle offsets) {
        move_onto(values, rows.values);
        move_onto(offsets, rows.ends);
      });

  nb::class_<WeightTable>(module, "WeightTable")
      .def_ro("given", &WeightTable::given)
      .def_ro("negations", &WeightTable::negations)
      .def_prop_ro("variables", [](const WeightTable& table) { return table.lines.size() / 2; })
      .def("complement", &WeightTable::complement)
      .def("line_of", &WeightTable::line_of)
      .def("take_deferred", [](WeightTable& table) { return std::exchange(table.deferred, {}); })
      .def("move_onto", [](WeightTable& table, nb::handle numerators, nb::handle denominators) {
        move_onto(numerators, table.numerators);
        move_onto(denominators, table.denominators);
      });

  nb::class_<Scanner>(module, "Scanner")
      .def(nb::init<int32_t, std::array<bool, kNotations>, int32_t>())
      .def_ro("clauses", &Scanner::clauses)
      .def_ro("xors", &Scanner::xors)
      .def_ro("weights", &Scanner::weights)
      .def_ro("first_lines", &Scanner::first_lines)
      .def_ro("zero_after_w", &Scanner::zero_after_w)
      .def("feed", &feed)
      .def("close_row", &Scanner::close_row)
      .def("take_directives",
           [](Scanner& scanner) { return std::exchange(scanner.directives, {}); });
}
