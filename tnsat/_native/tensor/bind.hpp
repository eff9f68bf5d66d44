// What the files that bind this module to Python share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include "common/python.hpp"
#include "tensor/planning/eliminate.hpp"

namespace tnsat {

template <class T, size_t kInPlace>
std::vector<T> to_vector(const SmallVector<T, kInPlace>& items) {
  return {items.begin(), items.end()};
}

// Steps cross the boundary as a flat array, two nodes a step.
inline Pairs to_pairs(const Buffer<const int32_t>& flat) {
  Pairs pairs(flat.size() / 2);
  for (size_t at = 0; at < pairs.size(); ++at) pairs[at] = {flat(2 * at), flat(2 * at + 1)};
  return pairs;
}

// This module's ticks take the share of the work that is done, or None.
inline auto with_share(nb::handle tick) {
  return [tick](double done) { tick(done < 0 ? nb::none() : nb::cast(done)); };
}

void bind_network(nb::module_& module);
void bind_planning(nb::module_& module);
void bind_execution(nb::module_& module);
void bind_einsum(nb::module_& module);
void bind_circuits(nb::module_& module);
void bind_clifford(nb::module_& module);

}  // namespace tnsat
