#include <nanobind/stl/tuple.h>

#include "tensor/circuits/bind_questions.hpp"
#include "tensor/circuits/gate_network.hpp"
#include "tensor/circuits/stages.hpp"
#include "tensor/states/compression.hpp"
#include "tensor/states/state_vector.hpp"

namespace tnsat {
namespace {

using namespace circuits;
using StepRow = std::tuple<int, std::vector<int>, bool, double, int, double>;
using TypeRow = std::tuple<int, int, int, std::vector<StepRow>>;

nb::list to_complex_list(const std::vector<Complex>& values) {
  nb::list list;
  for (const Complex z : values) list.append(nb::steal(PyComplex_FromDoubles(z.real, z.imag)));
  return list;
}

template <class Self, class StateOf>
void bind_amplitudes(nb::class_<Self>& type, StateOf state_of) {
  type.def("amplitudes",
           [=](Self& self, const std::vector<std::string>& patterns, nb::handle tick) {
             std::vector<Complex> values;
             run_cancellable(with_share(tick), [&] {
               for (const std::string& pattern : patterns) {
                 state_of(self).amplitudes(pattern, values);
                 Cancellation::poll();
               }
             });
             return to_complex_list(values);
           });
  bind_measurements(type, state_of);
}

void bind_gates(nb::module_& module) {
  nb::class_<Gates>(module, "Gates")
      .def(
          "__init__",
          [](Gates* self, int qubits, const std::vector<TypeRow>& rows, Buffer<const int32_t> words,
             Buffer<const double> numbers, double slack, nb::handle tick) {
            auto table = std::make_shared<Gates::Table>();
            for (const auto& [width, controls, parameters, steps] : rows) {
              GateType& type = table->emplace_back(GateType{width, controls, parameters, {}});
              for (const auto& [kind, wires, frame, constant, parameter, factor] : steps) {
                type.steps.push_back({Kind(kind), wires, frame, constant, parameter, factor});
              }
            }
            run_cancellable(with_share(tick), [&] {
              new (self) Gates(qubits, table, view(words), view(numbers), slack);
            });
          })
      .def("__len__", &Gates::size)
      .def_prop_ro("qubits", &Gates::qubits)
      .def_prop_ro("slack", &Gates::slack)
      .def_prop_ro("bytes", &Gates::bytes)
      .def("append",
           [](Gates& self, const Gates& other, size_t first, size_t last,
              const std::vector<int>& places, bool inverse,
              bool conjugate) { self.append(other, first, last, places, inverse, conjugate); })
      .def("common_ends", &Gates::common_ends)
      .def("touched", &Gates::touched)
      .def("fused", cancellable<const Gates&, bool, const std::vector<int>&>(
                        [](const Gates& self, bool absorbs, const std::vector<int>& kept) {
                          return Blocks(self, absorbs, kept);
                        }));

  nb::class_<Blocks>(module, "Blocks")
      .def("__len__", &Blocks::size)
      .def_ro("names", &Blocks::names)
      .def_ro("rounding", &Blocks::rounding)
      .def_ro("defect", &Blocks::defect)
      .def_prop_ro("qubits", &Blocks::qubits)
      .def_prop_ro("bytes", &Blocks::bytes)
      .def("light_cone", cancellable<const Blocks&, const std::vector<int>&, std::string_view>(
                             &Blocks::light_cone))
      .def("absorbed", cancellable<const Blocks&>(&Blocks::absorbed))
      .def("network", [](const Blocks& self, std::string_view ket, std::string_view ends,
                         bool doubled, double jitter, nb::handle tick) {
        const GateNetwork network = run_cancellable(
            with_share(tick), [&] { return network_of(self, ket, ends, doubled, jitter); });
        return nb::make_tuple(network.indices, to_bytes(network.legs), to_bytes(network.offsets),
                              to_bytes(network.places), to_complex_list(network.values),
                              network.outputs);
      });
}

}  // namespace

void bind_circuits(nb::module_& module) {
  bind_gates(module);

  nb::class_<Stages>(module, "Stages")
      .def_static("of", cancellable<std::shared_ptr<const Blocks>, size_t>(
                            [](std::shared_ptr<const Blocks> blocks, size_t most_open) {
                              return Stages(std::move(blocks), most_open);
                            }))
      .def("__len__", &Stages::size)
      .def("open", &Stages::open)
      .def("prefix", &Stages::prefix)
      .def("permuted",
           cancellable<const Stages&, size_t, std::vector<std::string>>(&Stages::permuted));

  nb::class_<StateVector> vector(module, "StateVector");
  vector.def_static("seconds", StateVector::seconds)
      .def_static("of", cancellable<const Blocks&, std::string_view, int, int, int>(
                            [](const Blocks& blocks, std::string_view ket, int threads,
                               int vector_bytes, int cached_qubits) {
                              return StateVector(blocks, ket, threads, vector_bytes, cached_qubits);
                            }))
      .def("rest", cancellable<const StateVector&>(&StateVector::rest));
  bind_amplitudes(vector, std::identity());

  nb::class_<Compression> compression(module, "Compression");
  compression
      .def(nb::init<std::shared_ptr<const Blocks>, std::string_view, std::string_view, double,
                    double, int>())
      .def("advance", cancellable<Compression&, double>(&Compression::advance))
      .def("amplitude", cancellable<Compression&>([](Compression& self) {
             const Complex value = self.amplitude();
             return std::pair(value.real, value.imag);
           }))
      .def_prop_ro("spent", &Compression::spent)
      .def_prop_ro("done", &Compression::done)
      .def_prop_ro("forecast", &Compression::forecast)
      .def_prop_ro("widest_bond", &Compression::widest_bond)
      .def_prop_ro("error", &Compression::error);
  bind_amplitudes(compression, [](Compression& self) -> Chain& { return self.state(); });
}

}  // namespace tnsat
