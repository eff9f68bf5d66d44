#include "tensor/circuits/bind_questions.hpp"
#include "tensor/clifford/decomposition.hpp"
#include "tensor/clifford/reduction.hpp"

namespace tnsat {

void bind_clifford(nb::module_& module) {
  using namespace circuits;
  using Self = CliffordReduction;
  const auto parts_of = [](Angle angle) { return std::pair(angle.pi, angle.radians); };
  nb::class_<Self> reduction(module, "CliffordReduction");
  reduction.def(nb::init<std::shared_ptr<const Gates>, std::string_view, double>())
      .def_static("magic_steps", cancellable<const Gates&>(Self::magic_steps))
      .def("advance", cancellable<Self&, double>(&Self::advance))
      .def("closed",
           cancellable<const Self&, std::string_view>([](Self copy, std::string_view bra) {
             copy.close(bra);
             return copy;
           }))
      .def("decomposition_seconds", cancellable<const Self&>([](const Self& self) {
             return self.graph().vanishes  ? 0
                    : self.is_clifford_t() ? decomposition_seconds(self.graph())
                                           : INFINITY;
           }))
      // Each coefficient is a high and a low word.
      .def("decomposed", cancellable<const Self&, int>([](const Self& self, int threads) {
             std::vector<std::pair<std::vector<std::pair<int64_t, uint64_t>>, int>> factors;
             for (const ExactSum& factor : decomposed(self.graph(), threads)) {
               factors.push_back({{}, factor.exponent});
               for (const auto part : factor.parts)
                 factors.back().first.push_back({int64_t(part >> 64), uint64_t(part)});
             }
             return factors;
           }))
      // For each vertex: its number, whether it is turned, its quarters, its angle, its neighbours.
      .def("vertices",
           [=](const Self& self) {
             const LargeGraph& graph = self.graph();
             nb::list vertices;
             graph.alive.for_each([&](int v) {
               std::vector<int> near;
               graph.edges[v].for_each([&](int other) { near.push_back(other); });
               vertices.append(nb::make_tuple(v, graph.turned.has(v), graph.quarters(v),
                                              parts_of(self.angle(v)), near));
             });
             return vertices;
           })
      .def_prop_ro("scalar",
                   [=](const Self& self) {
                     const Angle phase{self.phase().pi + (self.graph().eighths & 7) / 4.0,
                                       self.phase().radians};
                     return nb::make_tuple(self.graph().vanishes, self.graph().root,
                                           parts_of(phase));
                   })
      .def_prop_ro("spent", &Self::spent)
      .def_prop_ro("done", &Self::done)
      .def_prop_ro("fits", &Self::fits)
      .def_prop_ro("magic_count", &Self::magic_count)
      .def_prop_ro("error", &Self::error);
  bind_measurements(reduction, std::identity());
}

}  // namespace tnsat
