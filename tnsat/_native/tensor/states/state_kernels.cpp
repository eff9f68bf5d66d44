#include "tensor/states/state_kernels.hpp"

#include "tensor/execution/simd.hpp"

namespace tnsat::circuits {
namespace {

constexpr int kLanes = kVectorBytes / 8;

struct Cell {
  Doubles real, imag;

  void add_product(Doubles x, Doubles y, const Cell& z) {
    real = multiply_add(-y, z.imag, multiply_add(x, z.real, real));
    imag = multiply_add(y, z.real, multiply_add(x, z.imag, imag));
  }
};

Cell read(const double* from, int64_t gap) {
  return {load<Doubles>(from), load<Doubles>(from + gap)};
}

void write(double* to, int64_t gap, const Cell& cell) {
  store(to, cell.real);
  store(to + gap, cell.imag);
}

double total(Doubles vector) {
  double parts[kLanes];
  store(parts, vector);
  for (int half = kLanes / 2; half; half /= 2) {
    for (int lane = 0; lane < half; ++lane) parts[lane] += parts[lane + half];
  }
  return parts[0];
}

// A negative number of bits stands for those of the call.
template <int kCellBits, int kLaneBits, bool kIsUniform>
void gate_of(const GateCall& call, double* cells, uint64_t count) {
  const int side = 1 << (kCellBits < 0 ? call.cell_bits : kCellBits);
  const int copies = 1 << (kCellBits < 0 ? call.lane_bits : kLaneBits);
  const uint64_t holes = call.holes;
  const double* __restrict const weights = call.weights;
  constexpr int kMost = kCellBits < 0 ? 64 : 4;
  uint64_t offsets[kMost];
  for (int at = 0; at < side; ++at) offsets[at] = 2 * kLanes * (call.first + call.offsets[at]);
  Words orders[8];
  for (int copy = 1; copy < copies; ++copy) {
    for (int word = 0; word < 2 * kLanes; ++word) orders[copy][word] = word ^ 2 * call.flips[copy];
  }
  for (uint64_t group = 0; group < count; group = ((group | holes) + 1) & ~holes) {
    double* const corner = cells + 2 * kLanes * group;
    Cell inputs[kMost];
#pragma GCC unroll 4
    for (int at = 0; at < side; ++at) {
      const Cell cell = inputs[at * copies] = read(corner + offsets[at], kLanes);
#pragma GCC unroll 4
      for (int copy = 1; copy < copies; ++copy) {
        inputs[at * copies + copy] = {permuted(cell.real, orders[copy]),
                                      permuted(cell.imag, orders[copy])};
      }
    }
    const double* weight = weights;
#pragma GCC unroll 4
    for (int row = 0; row < side; ++row) {
      Cell sum{};
#pragma GCC unroll 4
      for (int at = 0; at < side * copies; ++at, weight += kIsUniform ? 2 : 2 * kLanes) {
        const Cell factor =
            kIsUniform ? Cell{weight[0] - Doubles{}, weight[1] - Doubles{}} : read(weight, kLanes);
        sum.add_product(factor.real, factor.imag, inputs[at]);
      }
      write(corner + offsets[row], kLanes, sum);
    }
  }
}

void gate(const GateCall& call, double* cells, uint64_t count) {
  using Kernel = void (*)(const GateCall&, double*, uint64_t);
  static constexpr Kernel kUniform[] = {gate_of<0, 0, true>, gate_of<1, 0, true>,
                                        gate_of<2, 0, true>};
  static constexpr Kernel kByLane[3][3] = {
      {gate_of<0, 0, false>, gate_of<0, 1, false>, gate_of<0, 2, false>},
      {gate_of<1, 0, false>, gate_of<1, 1, false>},
      {gate_of<2, 0, false>}};
  if (call.cell_bits + call.lane_bits > 2) {
    return (call.is_uniform ? gate_of<-1, -1, true> : gate_of<-1, -1, false>)(call, cells, count);
  }
  (call.is_uniform ? kUniform[call.cell_bits] : kByLane[call.cell_bits][call.lane_bits])(
      call, cells, count);
}

template <int kCells>
void combine_part(double* sum, const double* rows, int64_t count, int64_t length,
                  const double* factors, int64_t step, int64_t gap) {
  Cell sums[kCells];
#pragma GCC unroll 4
  for (int at = 0; at < kCells; ++at) sums[at] = read(sum + at * kLanes, length);
  for (; count > 0; --count, rows += 2 * length, factors += step) {
    const Doubles x = factors[0] - Doubles{}, y = factors[gap] - Doubles{};
#pragma GCC unroll 4
    for (int at = 0; at < kCells; ++at)
      sums[at].add_product(x, y, read(rows + at * kLanes, length));
  }
#pragma GCC unroll 4
  for (int at = 0; at < kCells; ++at) write(sum + at * kLanes, length, sums[at]);
}

void combine(double* sum, const double* rows, int64_t count, int64_t length, const double* factors,
             int64_t step, int64_t gap) {
  int64_t at = 0;
  for (; at + 4 * kLanes <= length; at += 4 * kLanes) {
    combine_part<4>(sum + at, rows + at, count, length, factors, step, gap);
  }
  for (; at < length; at += kLanes) {
    combine_part<1>(sum + at, rows + at, count, length, factors, step, gap);
  }
}

void project(double* row, const double* unit, int64_t length, double* results) {
  Cell straight{}, crossed{};
  for (int64_t at = 0; at < length; at += kLanes) {
    const Cell x = read(row + at, length), u = read(unit + at, length);
    straight = {multiply_add(x.real, u.real, straight.real),
                multiply_add(x.imag, u.imag, straight.imag)};
    crossed = {multiply_add(x.imag, u.real, crossed.real),
               multiply_add(x.real, u.imag, crossed.imag)};
  }
  const double real = total(straight.real + straight.imag),
               imag = total(crossed.real - crossed.imag);
  Cell squares{};
  for (int64_t at = 0; at < length; at += kLanes) {
    Cell x = read(row + at, length);
    x.add_product(-real - Doubles{}, -imag - Doubles{}, read(unit + at, length));
    write(row + at, length, x);
    squares = {multiply_add(x.real, x.real, squares.real),
               multiply_add(x.imag, x.imag, squares.imag)};
  }
  results[0] = real, results[1] = imag, results[2] = total(squares.real + squares.imag);
}

}  // namespace

const StateKernels TNSAT_STATE_KERNELS = {__builtin_ctz(kLanes), gate, combine, project};

}  // namespace tnsat::circuits
