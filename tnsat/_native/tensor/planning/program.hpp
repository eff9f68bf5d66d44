// A plan compiled for execution: what is loaded and contracted, in which order, where it is
// stored, and when it must be computed again.
#pragma once

#include <memory>

#include "tensor/encoding/network.hpp"
#include "tensor/planning/eliminate.hpp"
#include "tensor/planning/shape.hpp"

namespace tnsat {

// Integers below 2^kExactBits are exact in float64, and are their own residues for every prime.
constexpr double kExactBits = 43;

struct Op {
  static constexpr int kOne = -1;  // As a `leaf`: the scalar 1.

  int a = -1, b = -1;  // Earlier ops; negative for a load.
  int leaf = kOne;
  int rank = 0;
  Shape shape;
  int64_t offset = 0;  // In the arena, in entries.
  double bits = 0;     // No entry exceeds 2^bits.

  // Level i is the i-th sliced index, the fastest first; above them come the arithmetic of the
  // pass, and then nothing. The op runs again when anything at its level or above has changed.
  int level = 0;
  int fusion = -1;  // If it is fused, `shape` is that of one turn, and so is an inner result.
  bool exact = false;
  bool existential = false;               // Non-zero entries of the result become 1.
  bool frees_a = false, frees_b = false;  // No later op reads that operand.

  bool is_load() const { return a < 0; }
};

// Steps that run together, once for each value of a few of the last one's indices, so that their
// inner results stay small.
struct Fusion {
  // Nothing is rescaled between the steps, so the sizes of all the operands multiply.
  static constexpr size_t kMostSteps = 7;
  static constexpr int kMostLoops = 24;

  struct Step {
    int op;
    Shape axes{};                    // Of each stored tensor, those that are not looped over.
    uint64_t loops = 0, summed = 0;  // The loops on which it depends, and over which it sums.
    std::array<Shape, kMostLoops> moves{};  // For each loop, its axis in each stored tensor.
  };

  // A step runs at the start of a task, and again when a loop of its own, or a slower one, moves.
  double runs(const Step& step) const {
    return double(uint64_t{1} << std::max(loop_count - std::countr_zero(step.loops), task_bits));
  }

  int loop_count = 0;
  // The values of so many of the slowest loops, none of them summed, are tasks for the threads.
  int task_bits = 0;
  int64_t scratch = 0;      // Each thread has inner results of its own, so many entries apart.
  std::vector<Step> steps;  // Consecutive ops.
};

// The entries of op are added to the totals from `slot` on, or, if the op lacks an index because
// that is sliced, to the one total that the index's value picks.
struct Output {
  int op;
  int64_t slot;
  int level = -1;
};

struct Recipe {
  Pairs pairs;
  std::vector<int> sliced;  // Summed one value at a time.
  std::vector<int> fixed;   // Open, and given their values for each run.
  std::vector<int> open;    // The axes of the result, the first in the highest bit.
  std::vector<double> symbol_bits;
  bool many_passes = false;  // Keep exact subtrees from one pass to the next.
  int keep_rank = 64;        // Larger tensors are computed again rather than kept.
  int cached_rank = 64;      // Steps are fused to keep larger tensors out of memory.
  int threads = 1;
};

struct Program {
  // The totals are the result's entries, then two for each kept index: its marginals.
  Program(std::shared_ptr<const Network> network, const Recipe& recipe);

  int level_count() const { return static_cast<int>(levels.size()); }

  const Fusion::Step* fused_step(int id) const {
    if (ops[id].fusion < 0) return nullptr;
    const std::vector<Fusion::Step>& steps = fusions[ops[id].fusion].steps;
    return &steps[id - steps[0].op];
  }
  bool is_inner(int id) const {
    return ops[id].fusion >= 0 && id != fusions[ops[id].fusion].steps.back().op;
  }
  double runs(int id) const {
    return ops[id].fusion < 0 ? 1 : fusions[ops[id].fusion].runs(*fused_step(id));
  }

  std::shared_ptr<const Network> network;
  std::vector<Op> ops;
  std::vector<Fusion> fusions;
  std::vector<Output> outputs;
  std::vector<int> levels;  // The index at each level: the sliced ones, then the fixed ones.
  std::vector<int> level_of, position;  // For each index: its level or -1; its place among axes.
  int sliced_count, threads;
  int64_t total_count = 0;
  int64_t arena_entries = 0;
};

// Orders the ops so that few large tensors are alive at once, and gives each its place.
void schedule(Program& program, const Recipe& recipe);
void fuse(Program& program, int cached_rank);

// What a program will cost, and how far its floats can be trusted.
struct Estimate {
  explicit Estimate(const Program& program);

  std::vector<double> seconds_by_level;  // For one run of the ops at each level.
  double arithmetic_share = 0;           // Of one slice's time; the rest is traffic.
  double big_integer_seconds = 0;        // For one slice, on GMP's integers.
  double big_integer_bytes = 0;          // The most that they take at once, the outputs aside.
  double roundings = 0;                  // On the way from a leaf to a total, in one slice.
  double bits = 0;                       // No total exceeds 2^bits.
  bool is_exact = true;                  // Float64 makes no error at all.
};

}  // namespace tnsat
