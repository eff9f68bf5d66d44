// A matrix product state in canonical form, so that what a cut drops is the error that it makes.
#pragma once

#include "tensor/circuits/blocks.hpp"
#include "tensor/circuits/questions.hpp"
#include "tensor/states/matrix.hpp"

namespace tnsat::circuits {

// The first and the last site of a block's qubits.
std::pair<int, int> span_of(const Block& block, const std::vector<int>& sites);

class Chain {
 public:
  // Qubit q has the site `sites[q]`.
  Chain(std::string_view letters, std::vector<int> sites, int vector_bytes);

  // Each cut within the block's span may drop a part of norm `allowed`.
  void apply(const Block& block, bool inverse, double allowed);

  // Roughly, and at most, what applying it takes.
  double expected_seconds(const Block& block) const { return 1e-9 * widened(block, 3); }
  double working_bytes(const Block& block) const { return 6 * sizeof(Complex) * widened(block, 2); }

  // ⟨bra|this⟩.
  Complex overlap(Chain& bra);
  void amplitudes(std::string_view pattern, std::vector<Complex>& values);
  double expectation(const Pauli& pauli);
  void sample(Shots& shots);

  int centre() const { return centre_; }
  int widest_bond() const { return widest_; }  // So far.
  size_t bytes() const { return bytes_; }
  double seconds() const { return algebra_.seconds; }
  // A bound on the norm of all that was dropped, and an estimate of the rounding.
  double error() const;
  double dropped() const { return dropped_; }

 private:
  // A site's rows are its bond on the side that it faces. Its columns are its bit, and then the
  // other bond. Those on either side of the centre face it, and have orthonormal rows.
  struct Site {
    Matrix matrix;
    int side;  // -1 or 1.
    int behind() const { return matrix.columns() / 2; }
  };
  // An operator on one site of a span: a 2×2 matrix for each pair of its own bonds.
  struct Operator {
    Operator(int left, int right) : left(left), right(right), entries(4 * left * right) {}
    Complex& operator()(int from, int to, int entry) {
      return entries[4 * (from * right + to) + entry];
    }

    int left, right;
    std::vector<Complex> entries;
  };

  // The sum over a block's span of a power of the bonds, as wide as it makes them.
  double widened(const Block& block, int power) const;
  const Matrix& facing(int site, int side);
  void put(int site, int side, Matrix matrix);
  void cut(int site, int side, Factors& factors, double weight);
  void move_centre(int to, double allowed = 0, double weight = 1);
  void apply_to_neighbours(const Block& block, bool inverse, double allowed);
  std::vector<Operator> operators(const Block& block, bool inverse, int first, int last);
  void apply_to_site(int site, Operator& factor);
  // Carries a matrix from the bonds on the left of a site of the bra and the ket to their right.
  Matrix transferred(const Matrix& edge, const Matrix& bra, const Matrix& ket, char letter);

  Algebra algebra_;
  std::vector<int> site_of_, qubit_at_;
  std::vector<Site> sites_;
  int centre_ = 0, widest_ = 1;
  size_t bytes_ = 0;
  double dropped_ = 0, roundings_ = 0;
};

}  // namespace tnsat::circuits
