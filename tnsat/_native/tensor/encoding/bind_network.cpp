#include <stdexcept>

#include "tensor/bind.hpp"
#include "tensor/encoding/encode.hpp"
#include "tensor/encoding/simplify.hpp"

namespace tnsat {
namespace {

using Literals = Buffer<const int32_t>;
using Longs = Buffer<const int64_t>;

// For a network that was stored, and so is checked.
void append(Network& network, std::vector<int> indices, std::vector<int64_t> entries,
            bool symbolic) {
  const auto is_index = [&](int index) {
    return index >= 0 && index < network.index_count() && std::ranges::count(indices, index) == 1;
  };
  const auto is_entry = [](int64_t entry) { return entry > -kEntryLimit && entry < kEntryLimit; };
  if (indices.size() > 31 || entries.size() != size_t{1} << indices.size() ||
      !std::ranges::all_of(indices, is_index) || !std::ranges::all_of(entries, is_entry)) {
    throw std::invalid_argument("a tensor does not fit its indices");
  }
  network.tensors.push_back(
      {{indices.begin(), indices.end()}, {entries.begin(), entries.end()}, symbolic});
}

}  // namespace

void bind_network(nb::module_& module) {
  nb::class_<Network>(module, "Network")
      .def("__init__",
           [](Network* self, const std::vector<int>& roles, const std::vector<int>& names) {
             const auto is_role = [](int role) { return role >= 0 && role <= int(Role::kOpen); };
             if (roles.size() != names.size() || !std::ranges::all_of(roles, is_role)) {
               throw std::invalid_argument("each index has a role and a name");
             }
             new (self) Network;
             for (size_t at = 0; at < roles.size(); ++at)
               self->add_index(Role(roles[at]), names[at]);
           })
      .def("append", append)
      .def("__len__", [](const Network& self) { return self.tensors.size(); })
      .def("tensor",
           [](const Network& self, size_t at) {
             const Tensor& tensor = self.tensors.at(at);
             return nb::make_tuple(to_vector(tensor.indices), to_vector(tensor.entries),
                                   tensor.symbolic);
           })
      .def_prop_ro("roles", [](const Network& self) { return to_bytes(self.roles); })
      .def_prop_ro("factors", [](const Network& self) { return to_bytes(self.factors); })
      .def_prop_ro("divisors", [](const Network& self) { return to_bytes(self.divisors); })
      .def_prop_ro(
          "has_symbols",
          [](const Network& self) { return std::ranges::any_of(self.tensors, &Tensor::symbolic); })
      .def_ro("names", &Network::names)
      .def_ro("doublings", &Network::doublings)
      .def_ro("aliases", &Network::aliases)
      .def_ro("cancellation", &Network::cancellation)
      .def("simplify",
           [](Network& self, std::array<bool, 5> on, nb::handle tick) {
             const Rules rules{on[0], on[1], on[2], on[3], on[4]};
             run_cancellable(with_share(tick), [&] { simplify(self, rules); });
           })
      .def("bits", [](const Network& self,
                      Buffer<const double> symbol_bits) { return self.bits(view(symbol_bits)); })
      .def_prop_ro("has_negatives", &Network::has_negatives)
      .def_prop_ro("entry_count", &Network::entry_count)
      .def("split_boxes", split_boxes)
      .def("take_parts", take_parts);

  nb::class_<Encoder>(module, "Encoder")
      .def("__init__", [](Encoder* self, Buffer<const uint8_t> roles, int whole,
                          bool stars) { new (self) Encoder(view(roles), whole, stars); })
      .def("add_weights",
           [](Encoder& self, Longs numerators, Longs denominators) {
             self.add_weights(view(numerators), view(denominators));
           })
      .def("add_zero_boxes",
           [](Encoder& self, Literals values, Longs offsets, nb::handle tick) {
             const Rows rows{view(values), view(offsets)};
             run_cancellable(with_share(tick), [&] { self.add_zero_boxes(rows); });
           })
      .def("add_parities",
           [](Encoder& self, Literals values, Longs offsets, nb::handle tick) {
             const Rows rows{view(values), view(offsets)};
             run_cancellable(with_share(tick), [&] { self.add_parities(rows); });
           })
      .def("add_dense", [](Encoder& self, const std::vector<int32_t>& legs, Longs entries,
                           bool symbolic) { self.add_dense(legs, view(entries), symbolic); })
      .def("add_packed",
           [](Encoder& self, Literals values, Longs offsets, Longs places, nb::handle tick) {
             const Rows rows{view(values), view(offsets)};
             run_cancellable(with_share(tick), [&] { self.add_packed(rows, view(places)); });
           })
      .def("finish", &Encoder::finish);
}

}  // namespace tnsat

NB_MODULE(tensor, module) {
  tnsat::allow_objects_at_exit();
  tnsat::bind_network(module);
  tnsat::bind_planning(module);
  tnsat::bind_execution(module);
  tnsat::bind_einsum(module);
  tnsat::bind_circuits(module);
  tnsat::bind_clifford(module);
}
