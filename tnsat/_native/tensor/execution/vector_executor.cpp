#include "tensor/execution/vector_executor.hpp"

#include <cfenv>
#include <limits>
#include <stdexcept>

#include "tensor/execution/lane_sums.hpp"
#include "tensor/planning/strides.hpp"

namespace tnsat {
namespace {

// A tensor is rescaled once its largest part is further than this many bits from 1. Exact
// integers never are. The eight operands of a fusion must fit the range together.
template <class Part>
constexpr int kDriftBits = sizeof(Part) == 8 ? 54 : 10;

int64_t centred(int64_t value, int64_t prime) {
  value %= prime;
  return value > prime / 2 ? value - prime : value < -(prime / 2) ? value + prime : value;
}

// The quotient from floats is nearly right, so the remainder is small, and wrapping does no harm.
double add_product(double sum, double a, double b, int64_t prime) {
  const auto word = [](double x) { return static_cast<uint64_t>(static_cast<int64_t>(x)); };
  const double quotient = (a * b + sum) / prime + 0x1.8p52 - 0x1.8p52;
  return static_cast<int64_t>(word(sum) + word(a) * word(b) - word(quotient) * prime);
}

// For assertions: whether the entries are as the modular kernels need them.
template <class Part>
bool are_residues(std::span<Part> room, int rank, int64_t prime) {
  for (size_t at = 0; at >> rank == 0; ++at) {
    const double x = room[kStrides<Part>.place(at)];
    if (x != std::trunc(x) || std::abs(x) > 0.6 * prime) return false;
  }
  return true;
}

// A number in [-1, 1) that depends on nothing but the salt.
double noise(uint64_t salt) {
  for (const uint64_t odd : {0x9e3779b97f4a7c15u, 0xbf58476d1ce4e5b9u}) {
    salt = (salt ^ salt >> 29) * odd + 1;
  }
  return static_cast<int64_t>(salt) * 0x1p-63;
}

// The flag is the thread's, and stays set through whatever else the thread has computed.
bool take_underflow() {
  if (!std::fetestexcept(FE_UNDERFLOW)) return false;
  std::feclearexcept(FE_UNDERFLOW);
  return true;
}

}  // namespace

template <class Part>
VectorExecutor<Part>::VectorExecutor(std::shared_ptr<const Program> program, bool is_complex,
                                     int vector_bytes)
    : Executor(std::move(program)),
      planes_(is_complex ? 2 : 1),
      plane_((program_->arena_entries | 1023) + 1 + 272),
      arena_(planes_ * plane_),
      loops_(program_->threads, vector_bytes),
      states_(program_->ops.size()) {
  if (sizeof(Part) == 4 && !is_complex) throw std::invalid_argument("single precision is complex");
  for (int worker = 0; worker < program_->threads; ++worker)
    own_loops_.emplace_back(1, vector_bytes);
}

template <class Part>
void VectorExecutor<Part>::use_floats(FloatPass pass) {
  const auto is_plain = [](const FloatPass& x) { return !x.absolute && x.jitter == 0; };
  invalidate(is_plain(pass_) && is_plain(pass));
  pass_ = std::move(pass);
  prime_ = 0;
  totals_.clear();
  scale_ = {};
  pool().take_underflow();
}

template <class Part>
void VectorExecutor<Part>::use_residues(int64_t prime, std::vector<int64_t> symbols) {
  if (planes_ != 1 || prime >> 44 != 1) throw std::invalid_argument("primes have 45 bits");
  use_floats({});
  prime_ = prime;
  residues_ = std::move(symbols);
}

template <class Part>
void VectorExecutor<Part>::collect_into(std::span<double> entries) {
  if (std::ssize(entries) != planes_ * program_->total_count) {
    throw std::invalid_argument("the array is not of the result's size");
  }
  target_ = entries;
  target_is_empty_ = true;
}

template <class Part>
std::vector<Wide> VectorExecutor<Part>::take_totals() {
  totals_.resize(program_->total_count);
  return std::exchange(totals_, {});
}

template <class Part>
std::span<Part> VectorExecutor<Part>::room(const Op& op, int plane) const {
  TNSAT_ASSERT(plane < planes_);
  // A vector load that starts at the last entry must stay in the plane too.
  TNSAT_ASSERT(op.offset + kStrides<Part>[op.rank] + (1 << Shape::kLaneBits) <= plane_);
  return {&arena_[plane * plane_ + op.offset], size_t(kStrides<Part>[op.rank])};
}

template <class Part>
template <class Visit>
void VectorExecutor<Part>::for_each_run(const Op& op, int plane, Visit visit) const {
  const size_t length = size_t{1} << std::min(op.rank, kStrides<Part>.run_bits());
  for (size_t first = 0; first >> op.rank == 0; first += length) {
    visit(room(op, plane).subspan(kStrides<Part>.place(first), length), first);
  }
}

template <class Part>
Wide VectorExecutor<Part>::value_of(const Op& op, int64_t entry, uint64_t salt) const {
  const Wide value = is_symbolic(op)
                         ? pass_.symbols.at(entry)
                         : Wide{static_cast<double>(pass_.absolute ? std::abs(entry) : entry)};
  if (pass_.jitter == 0) return value;
  return value *
         Wide{1 + pass_.jitter * noise(salt), planes_ > 1 ? pass_.jitter * noise(~salt) : 0};
}

template <class Part>
void VectorExecutor<Part>::load(int id) {
  const Op& op = program_->ops[id];
  const std::span<Part> real = room(op, 0);
  State& state = states_[id] = {};
  if (prime_) {
    for_each_entry(op, [&](size_t at, int64_t entry) {
      Part& part = real[kStrides<Part>.place(at)];
      part = centred(is_symbolic(op) ? residues_.at(entry) : entry, prime_);
      state.size = std::max<double>(state.size, std::abs(part));
    });
    return;
  }
  constexpr int64_t kNone = std::numeric_limits<int64_t>::min();
  if (is_symbolic(op)) {
    int64_t top = kNone;
    for_each_entry(op, [&](size_t, int64_t entry) {
      const Wide& value = pass_.symbols.at(entry);
      if (!value.is_zero() && std::isfinite(value.size())) top = std::max(top, value.magnitude());
    });
    if (top != kNone && std::abs(top) > kDriftBits<Part>) state.exponent = top;
    take_underflow();
  }
  for_each_entry(op, [&](size_t at, int64_t entry) {
    const Wide value = value_of(op, entry, (uint64_t{1} << 40) * id + at);
    const int64_t shift = value.exponent - state.exponent;
    const int64_t place = kStrides<Part>.place(at);
    real[place] = static_cast<Part>(shifted(value.real, shift));
    if (planes_ > 1) room(op, 1)[place] = static_cast<Part>(shifted(value.imag, shift));
    state.size = std::max(state.size, shifted(value.size(), shift));
  });
  rescale(id);
  if (is_symbolic(op) && take_underflow() && pass_.strict) throw Underflow();
}

template <class Part>
double VectorExecutor<Part>::contract_scalars(const Op& op, const PairwiseStep& step) {
  const Part *a = static_cast<const Part*>(step.a), *b = static_cast<const Part*>(step.b);
  Part* c = static_cast<Part*>(step.c);
  const int64_t im = plane_;
  for (int plane = 0; plane < planes_; ++plane) std::ranges::fill(room(op, plane), 0);
  if (step.ring == kReal) {
    for_each_term(step.shape, step.axes, kStrides<Part>,
                  [&](int64_t i, int64_t j, int64_t k) { c[k] += a[i] * b[j]; });
  } else if (step.ring == kModular) {
    for_each_term(step.shape, step.axes, kStrides<Part>, [&](int64_t i, int64_t j, int64_t k) {
      c[k] = add_product(c[k], a[i], b[j], prime_);
    });
  } else {
    for_each_term(step.shape, step.axes, kStrides<Part>, [&](int64_t i, int64_t j, int64_t k) {
      c[k] += a[i] * b[j] - a[im + i] * b[im + j];
      c[im + k] += a[i] * b[im + j] + a[im + i] * b[j];
    });
  }
  Part largest = 0;
  for (int plane = 0; plane < planes_; ++plane) {
    for (Part part : room(op, plane)) largest = std::max(largest, std::abs(part));
  }
  return largest;
}

// A sum of 16 residues is exact in a double.
template <class Part>
double VectorExecutor<Part>::contract_lanes(const Op& op, const PairwiseStep& step) {
  double largest = 0;
  if constexpr (sizeof(Part) == 8) {
    const int fewer = op.shape.summed();
    const double factor = *static_cast<const Part*>(step.b), prime = step.prime;
    TNSAT_ASSERT(step.ring == kReal || (step.ring == kModular && factor == 1));
    const auto scaled = [factor](double sum) { return sum * factor; };
    const auto reduced = [prime, inverse = prime ? 1 / prime : 0](double sum) {
      return sum - (sum * inverse + 0x1.8p52 - 0x1.8p52) * prime;
    };
    for_each_run(program_->ops[op.a], 0, [&](std::span<Part> run, size_t first) {
      const auto sums =
          room(op, 0).subspan(kStrides<Part>.place(first >> fewer), run.size() >> fewer);
      const size_t summed = op.shape.a ^ op.shape.c;
      largest = std::max(largest, step.ring == kReal ? sum_lanes(summed, run, sums, scaled)
                                                     : sum_lanes(summed, run, sums, reduced));
    });
  }
  return largest;
}

template <class Part>
void VectorExecutor<Part>::rescale(int id) {
  State& state = states_[id];
  constexpr double kDrift = uint64_t{1} << kDriftBits<Part> / 2;
  const bool is_near = state.size < kDrift * kDrift && state.size * kDrift * kDrift > 1;
  if (is_near || state.size == 0 || !std::isfinite(state.size)) return;
  const int shift = std::max(std::ilogb(state.size), std::numeric_limits<Part>::min_exponent);
  const Part factor = static_cast<Part>(shifted(1, -shift));
  for (int plane = 0; plane < planes_; ++plane) {
    for_each_run(program_->ops[id], plane, [&](std::span<Part> run, size_t) {
      for (Part& part : run) part *= factor;
    });
  }
  state.size *= factor;
  state.exponent += shift;
}

template <class Part>
void VectorExecutor<Part>::begin() {
  take_underflow();
}

template <class Part>
double VectorExecutor<Part>::contract(int id, const Turn& turn) {
  const Op& op = program_->ops[id];
  const Ring floats = planes_ == 1 ? kReal : sizeof(Part) == 8 ? kComplex : kComplexSingle;
  const auto start = [&](int of, uint64_t corner) {
    const Op& tensor = program_->ops[of];
    const int64_t copy =
        program_->is_inner(of) ? turn.worker * program_->fusions[tensor.fusion].scratch : 0;
    return &room(tensor, 0)[kStrides<Part>.place(corner)] + copy;
  };
  const PairwiseStep step{prime_ && !op.exact ? kModular : floats,
                          op.shape,
                          turn.axes,
                          start(op.a, turn.corner.a),
                          start(op.b, turn.corner.b),
                          start(id, turn.corner.c),
                          turn.accumulates,
                          turn.completes,
                          plane_,
                          static_cast<double>(prime_)};
  if (op.shape.sums_lanes() && planes_ == 1 &&
      (step.ring == kReal || *static_cast<const Part*>(step.b) == 1)) {
    return contract_lanes(op, step);
  }
  if (!op.shape.suits_vectors()) return contract_scalars(op, step);
  return (turn.worker < 0 ? loops_ : own_loops_[turn.worker]).contract(step);
}

template <class Part>
void VectorExecutor<Part>::finish(int id, double size) {
  const Op& op = program_->ops[id];
  const State &left = states_[op.a], &right = states_[op.b];
  State& state = states_[id];
  const bool is_inner = program_->is_inner(id);
  state.size = size;
  state.exponent = left.exponent + right.exponent;
  TNSAT_ASSERT(!prime_ || state.exponent == 0);
  TNSAT_ASSERT(!prime_ || op.exact || is_inner || are_residues(room(op, 0), op.rank, prime_));
  if (op.existential) {
    for_each_run(op, 0, [](std::span<Part> run, size_t) {
      for (Part& part : run) part = part != 0;
    });
    state.size = state.size != 0;
  }
  const double expected = left.size * right.size;
  const double fall =
      state.size < expected ? expected / std::max(state.size, expected * 0x1p-60) : 1;
  state.cancellation = std::max({left.cancellation, right.cancellation, fall});
  if (prime_ || is_inner) return;
  rescale(id);
  const bool lost = take_underflow();
  if ((pool().take_underflow() || lost) && pass_.strict) throw Underflow();
}

template <class Part>
void VectorExecutor<Part>::collect(int id, int64_t slot) {
  const Op& op = program_->ops[id];
  const State& state = states_[id];
  const size_t entries = size_t{1} << op.rank;
  if (!target_.empty()) {
    if (state.size != 0 && (target_is_empty_ || state.exponent > target_exponent_)) {
      for (size_t at = 0; !target_is_empty_ && at < target_.size(); ++at) {
        target_[at] = shifted(target_[at], target_exponent_ - state.exponent);
      }
      target_exponent_ = state.exponent;
      target_is_empty_ = false;
    }
    const double factor = state.size == 0 ? 1 : shifted(1, state.exponent - target_exponent_);
    for (int plane = 0; plane < planes_; ++plane) {
      TNSAT_ASSERT(entries * planes_ <= target_.size());
      for_each_run(op, plane, [&](std::span<Part> run, size_t at) {
        for (Part part : run) target_[at++ * planes_ + plane] += part * factor;
      });
    }
    return;
  }
  totals_.resize(program_->total_count);
  TNSAT_ASSERT(slot + entries <= totals_.size());
  if (slot == 0) scale_ = scale_ + Wide{state.size * state.cancellation, 0, state.exponent};
  for (size_t at = 0; at < entries; ++at) {
    const int64_t place = kStrides<Part>.place(at);
    const Part real = room(op, 0)[place];
    Wide& total = totals_[slot + at];
    if (prime_) {
      total.real = centred(static_cast<int64_t>(total.real + real), prime_);
    } else {
      total = total + Wide{real, planes_ > 1 ? room(op, 1)[place] : 0, state.exponent}.settled();
    }
  }
}

template class VectorExecutor<double>;
template class VectorExecutor<float>;

}  // namespace tnsat
