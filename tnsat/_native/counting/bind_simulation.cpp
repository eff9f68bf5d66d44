#include <nanobind/stl/array.h>
#include <nanobind/stl/vector.h>

#include "common/python.hpp"
#include "counting/simulation.hpp"

namespace tnsat::counting {

void bind_simulation(nb::module_& module) {
  nb::class_<Simulation>(module, "Simulation")
      .def(nb::init<int, const std::vector<std::array<int, 3>>&, std::vector<int>>())
      .def_prop_ro("seconds", &Simulation::seconds)
      .def_prop_ro("done", &Simulation::done)
      .def("counts", &Simulation::counts)
      .def("advance", [](Simulation& self, double seconds, nb::handle tick) {
        return run_cancellable(tick, [&] { return self.advance(); }, seconds);
      });
}

}  // namespace tnsat::counting
