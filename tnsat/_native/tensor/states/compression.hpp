// Contraction with compression: a circuit's layers applied to a matrix product state, and for a
// single bra also to a second one from the other end. It can be paused, to see how it is going.
#pragma once

#include "tensor/states/chain.hpp"

namespace tnsat::circuits {

class Compression {
 public:
  // All that is dropped has a norm of at most `tolerance`, or is at the level of rounding. An empty
  // `bra` means that the whole state is wanted.
  Compression(std::shared_ptr<const Blocks> blocks, std::string_view ket, std::string_view bra,
              double tolerance, double memory, int vector_bytes);

  // Works for about so long, by `spent`. Returns whether the circuit is done.
  bool advance(double seconds);

  double spent() const;
  double done() const { return 1 - cuts_left_ / cuts_; }
  // The time that is left if the bonds go on as lately. Infinite if they have outgrown the memory.
  double forecast() const;
  int widest_bond() const;
  double error() const;

  Chain& state() { return ends_[0].chain; }
  Complex amplitude() { return state().overlap(ends_.at(1).chain); }

 private:
  struct End {
    Chain chain;
    double seconds_per_cut = 0;  // In its last layer.
    int doublings = 0;           // Of its widest bond, in a row.
    int layers_since_growth = 0;
  };
  struct Placed {
    int layer, first_site, cuts;
    size_t block;
  };

  // The range of `order_` that an end is working through, and how things stood at its start.
  struct Layer {
    size_t end, first, last, taken;
    bool backwards;
    double seconds, cuts_left;
    int bond;
  };

  void start_layer();
  void finish_layer();
  const Placed& next() const;
  void take_block();

  std::shared_ptr<const Blocks> blocks_;
  double tolerance_, memory_;
  std::vector<End> ends_;
  std::vector<Placed> order_;
  size_t first_ = 0, last_;  // Of what is left of `order_`.
  double cuts_ = 1, cuts_left_ = 0;
  Layer layer_{};
  bool fits_ = true;
};

}  // namespace tnsat::circuits
