#include "tensor/encoding/encode.hpp"

#include <bit>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace tnsat {
namespace {

// `elsewhere`, plus `extra` where all legs are 1: the sum over a new index that implies each leg.
void add_star(Network& network, std::span<const Leg> legs, int64_t elsewhere, int64_t extra) {
  constexpr int64_t kImplies[] = {1, 0, 1, 1};
  const int centre = network.add_index(Role::kSummed);
  network.tensors.push_back({{centre}, {elsewhere, extra}});
  for (const Leg leg : legs) {
    network.tensors.push_back(wired(kImplies, std::array{Leg{centre, false}, leg}, false));
  }
  if (extra < 0) network.cancellation += std::log2(1 + std::exp2(1.0 - legs.size()));
}

}  // namespace

Encoder::Encoder(std::span<const uint8_t> roles, int whole, bool stars)
    : roles_(roles.begin(), roles.end()),
      index_of_(roles.size(), -1),
      whole_(std::max(whole, 3)),
      stars_(stars) {
  network_.last_name = static_cast<int>(roles.size());
}

Leg Encoder::leg(int32_t literal) {
  const size_t spider = std::abs(int64_t{literal});
  if (spider == 0 || spider > roles_.size()) throw std::out_of_range("a leg on no spider");
  int& index = index_of_[spider - 1];
  if (index < 0) index = network_.add_index(Role{roles_[spider - 1]}, static_cast<int>(spider));
  return {index, literal < 0};
}

std::vector<Leg> Encoder::legs(Rows rows, size_t row) {
  std::vector<Leg> result;
  TNSAT_ASSERT(rows.offsets[row] <= rows.offsets[row + 1]);
  TNSAT_ASSERT(rows.offsets[row + 1] <= std::ssize(rows.values));
  result.reserve(rows.offsets[row + 1] - rows.offsets[row]);
  for (int64_t at = rows.offsets[row]; at < rows.offsets[row + 1]; ++at) {
    result.push_back(leg(rows.values[at]));
  }
  std::ranges::sort(result, {}, [&](Leg x) { return std::pair(network_.names[x.index], x.flip); });
  return result;
}

// A link of a chain is a function of the legs before it, so it is existential if one of them is.
Role Encoder::link_role(std::span<const Leg> legs) const {
  const auto existential = [&](Leg x) { return network_.roles[x.index] == Role::kExistential; };
  return std::ranges::any_of(legs, existential) ? Role::kExistential : Role::kSummed;
}

void Encoder::add(std::span<const int64_t> entries, std::span<const Leg> legs) {
  network_.tensors.push_back(wired(entries, legs, false));
}

void Encoder::add_weights(std::span<const int64_t> numerators,
                          std::span<const int64_t> denominators) {
  TNSAT_ASSERT(numerators.size() == denominators.size());
  for (size_t at = 0; at + 1 < numerators.size(); at += 2) {
    const int64_t low = numerators[at], high = numerators[at + 1];
    const int64_t under_low = denominators[at], under_high = denominators[at + 1];
    if (!under_low || !under_high || (low == under_low && high == under_high)) continue;
    if (Role{roles_.at(at / 2)} == Role::kExistential) continue;
    const int index = leg(static_cast<int32_t>(at / 2 + 1)).index;
    const int64_t shared = std::gcd(under_low, under_high);
    const int64_t raise_low = under_high / shared, raise_high = under_low / shared;
    if (std::abs(low) < kEntryLimit / raise_low && std::abs(high) < kEntryLimit / raise_high) {
      network_.tensors.push_back({{index}, {low * raise_low, high * raise_high}});
    } else {
      network_.tensors.push_back({{index}, {low, high}});
      network_.tensors.push_back({{index}, {raise_low, raise_high}});
    }
    for (const int64_t divisor : {under_low, raise_low}) {
      if (divisor != 1) network_.divisors.push_back(divisor);
    }
  }
}

void Encoder::add_zero_box(std::vector<Leg> legs) {
  const auto same = [](Leg a, Leg b) { return a.index == b.index && a.flip == b.flip; };
  legs.erase(std::unique(legs.begin(), legs.end(), same), legs.end());
  if (std::ranges::adjacent_find(legs, {}, &Leg::index) != legs.end()) return;  // Never all 1.
  if (legs.size() > whole_) {
    if (stars_ && link_role(legs) != Role::kExistential) return add_star(network_, legs, 1, -1);
    constexpr int64_t kAnd[] = {1, 1, 1, 0, 0, 0, 0, 1};
    while (legs.size() > 3) {
      const auto pair = std::span(legs).last(2);
      const Leg link{network_.add_index(link_role(pair)), false};
      add(kAnd, std::array{pair[0], pair[1], link});
      legs.pop_back();
      legs.back() = link;
    }
  }
  std::vector<int64_t> entries(size_t{1} << legs.size(), 1);
  entries.back() = 0;
  add(entries, legs);
}

void Encoder::add_parity(std::vector<Leg> legs) {
  if (legs.size() > 4 && stars_ && link_role(legs) != Role::kExistential) {
    // An X-spider is a Z-spider with a Hadamard on each leg.
    constexpr int64_t kHadamard[] = {1, 1, 1, -1};
    const int centre = network_.add_index(Role::kSummed);
    network_.tensors.push_back({{centre}, {1, -1}});
    network_.divisors.push_back(2);
    network_.cancellation += 1;
    for (const Leg leg : legs) add(kHadamard, std::array{Leg{centre, false}, leg});
    return;
  }
  constexpr int64_t kOdd[] = {0, 1, 1, 0, 1, 0, 0, 1};
  while (legs.size() > 3) {
    const auto pair = std::span(legs).last(2);
    const int link = network_.add_index(link_role(pair));
    add(kOdd, std::array{pair[0], pair[1], Leg{link, true}});
    legs.pop_back();
    legs.back() = {link, false};
  }
  add(kOdd, legs);
}

void Encoder::add_zero_boxes(Rows rows) {
  for (size_t row = 0; row + 1 < rows.offsets.size(); ++row, Cancellation::step()) {
    add_zero_box(legs(rows, row));
  }
}

void Encoder::add_parities(Rows rows) {
  for (size_t row = 0; row + 1 < rows.offsets.size(); ++row, Cancellation::step()) {
    add_parity(legs(rows, row));
  }
}

void Encoder::add_dense(std::span<const int32_t> literals, std::span<const int64_t> entries,
                        bool symbolic) {
  if (literals.size() > 31 || entries.size() != size_t{1} << literals.size()) {
    throw std::invalid_argument("a tensor with k legs has 2^k entries");
  }
  std::vector<Leg> legs;
  for (const int32_t literal : literals) legs.push_back(leg(literal));
  network_.tensors.push_back(wired(entries, legs, symbolic));
}

void Encoder::add_packed(Rows rows, std::span<const int64_t> places) {
  for (size_t row = 0; row + 1 < rows.offsets.size(); ++row, Cancellation::step()) {
    const size_t rank = rows.offsets[row + 1] - rows.offsets[row], count = size_t{1} << rank;
    TNSAT_ASSERT(count <= places.size());
    add_dense(rows.values.subspan(rows.offsets[row], rank), places.first(count), true);
    places = places.subspan(count);
  }
}

Network Encoder::finish() {
  for (size_t at = 0; at < roles_.size(); ++at) {
    if (index_of_[at] >= 0) continue;
    if (Role{roles_[at]} == Role::kSummed) ++network_.doublings;
    if (Role{roles_[at]} >= Role::kKept) leg(static_cast<int32_t>(at + 1));
  }
  return std::move(network_);
}

int split_boxes(Network& network) {
  int split = 0;
  for (Tensor& tensor : std::exchange(network.tensors, {})) {
    const auto& entries = tensor.entries;
    if (tensor.rank() >= 3 && !tensor.symbolic && !network.touches_existential(tensor)) {
      const int64_t usual = entries[0] == entries[1] ? entries[0] : entries[2];
      const auto differs = [&](int64_t entry) { return entry != usual; };
      const size_t odd = std::ranges::find_if(entries, differs) - entries.begin();
      if (usual != 0 && std::ranges::count_if(entries, differs) == 1 &&
          std::abs(entries[odd] - usual) < kEntryLimit) {
        std::vector<Leg> legs;
        for (int axis = 0; axis < tensor.rank(); ++axis) {
          legs.push_back({tensor.indices[axis], !(odd >> axis & 1)});
        }
        add_star(network, legs, usual, entries[odd] - usual);
        ++split;
        continue;
      }
    }
    network.tensors.push_back(std::move(tensor));
  }
  return split;
}

}  // namespace tnsat
