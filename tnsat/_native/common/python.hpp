// What the bindings of all modules share: flat arrays, and long work without the GIL.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <cmath>
#include <span>
#include <type_traits>
#include <vector>

#include "common/cancellation.hpp"

namespace tnsat {

namespace nb = nanobind;

// The command leaves its last objects to the system, which nanobind would report as leaks.
inline void allow_objects_at_exit() { nb::set_leak_warnings(false); }

// Anything with the buffer protocol; an array.array needs no NumPy.
template <class T>
using Buffer = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class T>
std::span<T> view(const Buffer<T>& buffer) {
  return {buffer.data(), buffer.size()};
}

template <class T>
nb::bytes to_bytes(const std::vector<T>& items) {
  return nb::bytes(items.data(), items.size() * sizeof(T));
}

// Polling takes the GIL now and then, to answer Ctrl-C and to call `tick`, which may raise. `tick`
// is a Python function of no arguments, or a C++ one of the share that is done.
template <class Tick>
Cancellation python_cancellation(Tick tick, double seconds = INFINITY) {
  return Cancellation(
      [tick]([[maybe_unused]] double done) {
        const nb::gil_scoped_acquire acquired;
        if (PyErr_CheckSignals() != 0) throw nb::python_error();
        if constexpr (std::is_base_of_v<nb::handle, Tick>) {
          tick();
        } else {
          tick(done);
        }
      },
      seconds);
}

// Runs `work` without the GIL. After `seconds`, polling asks it to pause.
template <class Tick, class Work>
auto run_cancellable(Tick tick, Work&& work, double seconds = INFINITY) {
  const Cancellation cancellation = python_cancellation(tick, seconds);
  const nb::gil_scoped_release released;
  return work();
}

}  // namespace tnsat
