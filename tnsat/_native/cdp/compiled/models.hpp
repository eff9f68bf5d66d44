// Models of a compiled formula: drawn at random, the heaviest, or all in turn.
#pragma once

#include <random>

#include "cdp/compiled/evaluation.hpp"

namespace tnsat::cdp {

// Models follow each other, each with a bit for every counted variable.
using ModelBits = std::vector<uint8_t>;

// A model is a choice at each sum that the choices above it reach.
class Descent {
 public:
  explicit Descent(const Nnf& nnf);

  // Appends the model in which each sum takes its term choose(sum).
  template <class Choose>
  void append(ModelBits& models, Choose choose);

 private:
  const Nnf& nnf_;
  std::vector<uint32_t> columns_;
  std::vector<Ref> stack_;
};

// In proportion to the weights, which are not negative. With integers that is exact.
ModelBits sample(const Evaluation& evaluation, size_t count, std::mt19937_64& random);

// A model of the greatest weight among those without the `ruled_out` literals, and that weight. The
// weights are integers, and not negative. Nothing if there is no such model.
std::optional<std::pair<ModelBits, Number>> best_model(const Nnf& nnf,
                                                       const std::vector<Number>& weights,
                                                       std::span<const Lit> ruled_out);

class Enumeration {
 public:
  Enumeration(std::shared_ptr<const Nnf> nnf, std::span<const Lit> ruled_out);

  // Up to so many more models, and their number.
  std::pair<ModelBits, size_t> next(size_t count);

 private:
  std::shared_ptr<const Nnf> nnf_;
  Descent descent_;
  std::vector<bool> is_possible_;
  // At each sum of the last descent whose terms are both possible, whether it took the second.
  std::vector<bool> choices_;
  bool is_over_;
};

}  // namespace tnsat::cdp
