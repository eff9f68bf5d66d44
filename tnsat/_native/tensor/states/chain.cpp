#include "tensor/states/chain.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>

#include "common/cancellation.hpp"

namespace tnsat::circuits {

std::pair<int, int> span_of(const Block& block, const std::vector<int>& sites) {
  int first = int(sites.size()), last = 0;
  block.for_each_qubit([&](int qubit, bool) {
    first = std::min(first, sites[qubit]), last = std::max(last, sites[qubit]);
  });
  return {std::min(first, last), last};
}

Chain::Chain(std::string_view letters, std::vector<int> sites, int vector_bytes)
    : algebra_(vector_bytes),
      site_of_(std::move(sites)),
      qubit_at_(site_of_.size()),
      sites_(site_of_.size()) {
  if (letters.empty() || letters.size() != sites_.size())
    throw std::invalid_argument("no such state");
  for (int qubit = 0; qubit < std::ssize(sites_); ++qubit) {
    Matrix matrix(1, 2);
    for (int bit : {0, 1}) matrix.set(0, bit, {letter_entry(letters[qubit], bit)});
    put(site_of_[qubit], -1, std::move(matrix));
    qubit_at_[site_of_[qubit]] = qubit;
  }
}

// Each site of the first state may be off in the same way.
double Chain::error() const {
  return dropped_ + kEpsilon * (4 * std::sqrt(roundings_) + 0.5 * sites_.size());
}

double Chain::widened(const Block& block, int power) const {
  const auto [first, last] = span_of(block, site_of_);
  const int changed = int(block.targets.size()) - std::popcount(block.diagonal);
  const double factor =
      last <= first + 1 || changed <= 1 ? 2 : block.side() + !block.controls.empty();
  double total = 0;
  for (int site = first; site <= last; ++site) {
    const double bond = factor * std::max(sites_[site].matrix.rows(), sites_[site].behind());
    total += bond * bond * (power > 2 ? bond : 1);
  }
  return total;
}

void Chain::put(int site, int side, Matrix matrix) {
  bytes_ += matrix.bytes() - sites_[site].matrix.bytes();
  sites_[site] = {std::move(matrix), side};
}

const Matrix& Chain::facing(int site, int side) {
  const Site& old = sites_[site];
  if (old.side == side) return old.matrix;
  const int ahead = old.matrix.rows(), behind = old.behind();
  Matrix turned(behind, 2 * ahead);
  for (int row = 0; row < ahead; ++row) {
    for (int bit : {0, 1}) {
      for (int at = 0; at < behind; ++at)
        turned.set(at, bit * ahead + row, old.matrix(row, bit * behind + at));
    }
  }
  put(site, side, std::move(turned));
  return sites_[site].matrix;
}

// The centre leaves the site, which keeps the basis.
void Chain::cut(int site, int side, Factors& factors, double weight) {
  dropped_ += weight * factors.dropped;
  roundings_ += weight * weight * factors.basis.rows();
  if (weight == 1) widest_ = std::max(widest_, factors.basis.rows());
  put(site, side, std::move(factors.basis));
  centre_ = site + side;
  Cancellation::step();
}

// The sites ahead multiply a norm by at most `weight`.
void Chain::move_centre(int to, double allowed, double weight) {
  while (centre_ != to) {
    const int side = to > centre_ ? 1 : -1;
    Factors factors = algebra_.factored(facing(centre_, side), allowed);
    cut(centre_, side, factors, weight);
    put(centre_, -side, algebra_.product(factors.weights, facing(centre_, -side)));
  }
}

void Chain::apply_to_neighbours(const Block& block, bool inverse, double allowed) {
  const int sites[] = {site_of_[block.targets[0]], site_of_[block.targets[1]]};
  const int near = std::abs(sites[1] - centre_) < std::abs(sites[0] - centre_);
  const int side = sites[1 - near] - sites[near];
  move_centre(sites[near]);
  Matrix both = algebra_.product(facing(centre_ + side, -side), facing(centre_, side), true);
  const int rows = both.rows() / 2, columns = both.columns() / 2;
  Complex matrix[4][4];  // With the near site as the low bit.
  const auto place = [&](int bits) { return near ? bits / 2 + bits % 2 * 2 : bits; };
  for (int at = 0; at < 16; ++at)
    matrix[at / 4][at % 4] = block.entry(place(at / 4), place(at % 4), inverse);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      Complex old[4];
      for (int at = 0; at < 4; ++at) old[at] = both(at / 2 * rows + row, at % 2 * columns + column);
      for (int at = 0; at < 4; ++at) {
        const Complex* by = matrix[at];
        both.set(at / 2 * rows + row, at % 2 * columns + column,
                 by[0] * old[0] + by[1] * old[1] + by[2] * old[2] + by[3] * old[3]);
      }
    }
  }
  Factors factors = algebra_.factored(std::move(both), allowed);
  cut(centre_, side, factors, 1);
  put(centre_, -side, std::move(factors.weights));
}

// The matrix is cut into one factor for each target. A controlled gate is the identity plus, where
// the controls hold, the matrix less the identity: the first of these has a strand of its own.
std::vector<Chain::Operator> Chain::operators(const Block& block, bool inverse, int first,
                                              int last) {
  std::vector<int> order(block.targets.size());
  for (size_t at = 0; at < order.size(); ++at) order[at] = int(at);
  std::ranges::sort(order, {}, [&](int at) { return site_of_[block.targets[at]]; });
  const int strand = !block.controls.empty();
  Matrix rest(1, int(block.entries.size()));  // Two bits for each target, the first lowest.
  for (int at = 0; at < rest.columns(); ++at) {
    int row = 0, column = 0;
    for (size_t place = 0; place < order.size(); ++place) {
      row |= (at >> (2 * place + 1) & 1) << order[place];
      column |= (at >> 2 * place & 1) << order[place];
    }
    rest.set(0, at, block.entry(row, column, inverse) - Complex{double(strand && row == column)});
  }
  std::vector<int8_t> bits(last - first + 1, 3);  // Those at which each site lets the gate act.
  for (const int control : block.controls)
    bits[site_of_[qubit_of(control)] - first] = control < 0 ? 1 : 2;

  std::vector<Operator> result;
  size_t next = 0;
  for (int site = first; site <= last; ++site) {
    const int bond = rest.rows();
    Matrix own;  // For a target, by the bond on its right, then the one on its left and the entry.
    if (next < order.size() && site_of_[block.targets[order[next]]] == site) {
      own = Matrix(rest.columns() / 4, 4 * bond);
      for (int from = 0; from < bond; ++from) {
        for (int at = 0; at < rest.columns(); ++at)
          own.set(at / 4, 4 * from + at % 4, rest(from, at));
      }
      if (++next == order.size()) {
        rest = Matrix(1, 1);
      } else {
        Factors factors = algebra_.factored(std::move(own), 0);
        dropped_ += factors.dropped;
        own = std::move(factors.basis), rest = std::move(factors.weights);
      }
    }
    const int left = site == first ? 0 : strand, right = site == last ? 0 : strand;
    Operator& factor = result.emplace_back(left + bond, right + rest.rows());
    for (int bit : {0, 1}) factor(0, 0, 3 * bit) = {double(strand)};
    for (int from = 0; from < bond; ++from) {
      for (int bit = 0; bit < 2 && !own.rows(); ++bit) {
        factor(left + from, right + from, 3 * bit) += {double(bits[site - first] >> bit & 1)};
      }
      for (int at = 0; at < 4 * own.rows(); ++at) {
        factor(left + from, right + at / 4, at % 4) += own(at / 4, 4 * from + at % 4);
      }
    }
  }
  return result;
}

void Chain::apply_to_site(int site, Operator& factor) {
  const Matrix& old = facing(site, -1);
  const int left = old.rows(), right = old.columns() / 2;
  Matrix wider(factor.left * left, 2 * factor.right * right);
  for (int from = 0; from < factor.left; ++from) {
    for (int at = 0; at < 4 * factor.right; ++at) {
      const Complex weight = factor(from, at / 4, at % 4);
      const int start = (at % 4 / 2 * factor.right + at / 4) * right;
      for (int row = 0; row < left && !weight.is_zero(); ++row) {
        for (int column = 0; column < right; ++column) {
          const Complex term = weight * old(row, at % 2 * right + column);
          wider.set(from * left + row, start + column,
                    wider(from * left + row, start + column) + term);
        }
      }
    }
  }
  put(site, -1, std::move(wider));
}

void Chain::apply(const Block& block, bool inverse, double allowed) {
  const auto [first, last] = span_of(block, site_of_);
  if (block.targets.empty()) {
    Operator phase(1, 1);
    phase(0, 0, 0) = phase(0, 0, 3) = block.entry(0, 0, inverse);
    return apply_to_site(centre_, phase);
  }
  if (block.targets.size() == 2 && last == first + 1)
    return apply_to_neighbours(block, inverse, allowed);
  // One sweep makes the wider state canonical, and the sweep back cuts it.
  move_centre(first);
  std::vector<Operator> factors = operators(block, inverse, first, last);
  for (int site = first; site <= last; ++site) apply_to_site(site, factors[site - first]);
  move_centre(last, 0, 1 + 2 * std::sqrt(block.side()));
  move_centre(first, allowed);
}

}  // namespace tnsat::circuits
