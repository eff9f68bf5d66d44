// What is read from a matrix product state. All of it goes from left to right.
#include <stdexcept>

#include "common/cancellation.hpp"
#include "tensor/states/chain.hpp"

namespace tnsat::circuits {
namespace {

Matrix identity(int side) {
  Matrix result(side, side);
  for (int at = 0; at < side; ++at) result.set(at, at, {1});
  return result;
}

// The rows of a product with a site, for the state that a letter names.
void take_letter(const Matrix& both, int row, char letter, Matrix& to, int to_row) {
  const double weights[] = {letter_entry(letter, 0), letter_entry(letter, 1)};
  for (int at = 0; at < to.columns(); ++at) {
    to.set(to_row, at, both(row, at) * weights[0] + both(row, to.columns() + at) * weights[1]);
  }
}

// So many rows go through the chain together.
constexpr int kBatchBits = 8;

}  // namespace

Matrix Chain::transferred(const Matrix& edge, const Matrix& bra, const Matrix& ket, char letter) {
  const Matrix half = algebra_.product(edge, ket);
  const int rows = bra.rows(), of_bra = bra.columns() / 2, of_ket = ket.columns() / 2;
  Matrix left(2 * rows, of_bra), right(2 * rows, of_ket);
  for (int bit : {0, 1}) {
    const int image = bit ^ (letter == 'X' || letter == 'Y');
    const Complex factor = kPowersOfI[letter == 'Y' ? 1 + 2 * bit : letter == 'Z' ? 2 * bit : 0];
    for (int row = 0; row < rows; ++row) {
      for (int at = 0; at < of_bra; ++at)
        left.set(bit * rows + row, at, bra(row, image * of_bra + at).conjugate());
      for (int at = 0; at < of_ket; ++at)
        right.set(bit * rows + row, at, factor * half(row, bit * of_ket + at));
    }
  }
  Cancellation::step();
  return algebra_.product(left, right, true);
}

Complex Chain::overlap(Chain& bra) {
  Matrix edge = identity(1);
  for (int site = 0; site < std::ssize(sites_); ++site) {
    edge = transferred(edge, bra.facing(site, -1), facing(site, -1), 'I');
  }
  return edge(0, 0);
}

// The sites outside the span are orthonormal, if the centre is inside, and so they cancel.
double Chain::expectation(const Pauli& pauli) {
  int first = centre_, last = centre_;
  if (!pauli.first.empty()) first = last = site_of_.at(pauli.first[0]);
  for (const int qubit : pauli.first) {
    first = std::min(first, site_of_.at(qubit)), last = std::max(last, site_of_[qubit]);
  }
  std::string letters(last - first + 1, 'I');
  for (size_t at = 0; at < pauli.first.size(); ++at)
    letters[site_of_[pauli.first[at]] - first] = pauli.second[at];
  move_centre(std::clamp(centre_, first, last));
  Matrix edge = identity(facing(first, -1).rows());
  for (int site = first; site <= last; ++site) {
    edge = transferred(edge, facing(site, -1), facing(site, -1), letters[site - first]);
  }
  double trace = 0;
  for (int at = 0; at < edge.rows(); ++at) trace += edge(at, at).real;
  return trace;
}

void Chain::amplitudes(std::string_view pattern, std::vector<Complex>& values) {
  if (pattern.size() != sites_.size()) throw std::invalid_argument("no such bra");
  std::vector<size_t> steps(pattern.size());  // In the values, for each open qubit.
  size_t count = 1;
  for (size_t qubit = pattern.size(); qubit-- > 0;) {
    if (pattern[qubit] == kOpen) steps[qubit] = std::exchange(count, 2 * count);
  }
  struct Batch {
    int site;
    Matrix rows;
    std::vector<size_t> places;
  };
  std::vector<Batch> stack{{0, identity(1), {values.size()}}};
  values.resize(values.size() + count);
  while (!stack.empty()) {
    Batch batch = std::move(stack.back());
    stack.pop_back();
    const int rows = batch.rows.rows();
    if (batch.site == std::ssize(sites_)) {
      for (int row = 0; row < rows; ++row) values[batch.places[row]] = batch.rows(row, 0);
      continue;
    }
    const Matrix both = algebra_.product(batch.rows, facing(batch.site, -1));
    const int qubit = qubit_at_[batch.site], bond = both.columns() / 2;
    const int ways = pattern[qubit] == kOpen ? 2 : 1, together = rows >> kBatchBits ? 1 : ways;
    for (int way = 0; way < ways; ++way) {
      if (way % together == 0) stack.push_back({batch.site + 1, Matrix(together * rows, bond), {}});
      Batch& next = stack.back();
      for (int row = 0; row < rows; ++row) {
        take_letter(both, row, ways == 2 ? char('0' + way) : pattern[qubit], next.rows,
                    int(next.places.size()));
        next.places.push_back(batch.places[row] + way * steps[qubit]);
      }
    }
    Cancellation::step();
  }
}

// With the centre on the left, the norm of a row is the probability of the bits so far.
void Chain::sample(Shots& shots) {
  move_centre(0);
  for (size_t first = 0; first < shots.count(); first += 1 << kBatchBits) {
    const int rows = int(std::min<size_t>(1 << kBatchBits, shots.count() - first));
    Matrix edge(rows, 1);
    for (int row = 0; row < rows; ++row) edge.set(row, 0, {1});
    for (int site = 0; site < std::ssize(sites_); ++site, Cancellation::poll()) {
      const Matrix both = algebra_.product(edge, facing(site, -1));
      const int bond = both.columns() / 2;
      edge = Matrix(rows, bond);
      for (int row = 0; row < rows; ++row) {
        double weights[2] = {};
        for (int bit : {0, 1}) {
          for (int at = 0; at < bond; ++at) weights[bit] += both(row, bit * bond + at).norm();
        }
        const bool bit = shots.uniform() * (weights[0] + weights[1]) < weights[1];
        const double scale = 1 / std::sqrt(weights[bit]);
        for (int at = 0; at < bond; ++at) edge.set(row, at, both(row, bit * bond + at) * scale);
        shots.set(first + row, qubit_at_[site], bit);
      }
    }
  }
}

}  // namespace tnsat::circuits
