// What the bindings of the three kinds of state share.
#pragma once

#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>

#include <functional>

#include "tensor/bind.hpp"
#include "tensor/circuits/questions.hpp"

namespace tnsat::circuits {

// A function that takes a tick after its arguments, and runs without the GIL.
template <class... Arguments, class Work>
auto cancellable(Work work) {
  return [work](Arguments... arguments, nb::handle tick) {
    return run_cancellable(with_share(tick), [&] { return std::invoke(work, arguments...); });
  };
}

template <class Self, class StateOf>
void bind_measurements(nb::class_<Self>& type, StateOf state_of) {
  type.def("expectations", cancellable<Self&, const std::vector<Pauli>&>(
                               [=](Self& self, const std::vector<Pauli>& paulis) {
                                 std::vector<double> values;
                                 for (const Pauli& pauli : paulis) {
                                   values.push_back(state_of(self).expectation(pauli));
                                   Cancellation::poll();
                                 }
                                 return values;
                               }));
  type.def("samples",
           cancellable<Self&, size_t, const std::string&, const std::vector<int>&, uint64_t>(
               [=](Self& self, size_t count, const std::string& pattern,
                   const std::vector<int>& columns, uint64_t seed) {
                 Shots shots(count, pattern, columns, seed);
                 state_of(self).sample(shots);
                 return std::move(shots.text);
               }));
}

}  // namespace tnsat::circuits
