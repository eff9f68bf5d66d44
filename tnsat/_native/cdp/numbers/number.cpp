#include "cdp/numbers/number.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <functional>

namespace tnsat::cdp {
namespace {

// A packed number starts with a word that holds its kind in two bits, then an integer's sign and
// its length.
void pack_integer(const Integer& value, std::vector<uint64_t>& words) {
  words.push_back(value.limbs().size() << 3 | uint64_t{value.negative()} << 2);
  for (Limb limb : value.limbs()) words.push_back(limb);
}

// No integer's first word is this.
constexpr uint64_t kTracedWord = 5;

Integer unpack_integer(const uint64_t*& words) {
  Integer value({words + 1, size_t(*words >> 3)}, *words & 4);
  words += 1 + value.limbs().size();
  return value;
}

template <class Float>
void pack_float(const Float& value, std::vector<uint64_t>& words) {
  for (uint64_t word : std::bit_cast<std::array<uint64_t, sizeof(Float) / 8>>(value)) {
    words.push_back(word);
  }
}

template <class Float>
Float unpack_float(const uint64_t* words) {
  std::array<uint64_t, sizeof(Float) / 8> copy;
  std::memcpy(copy.data(), words, sizeof(Float));
  return std::bit_cast<Float>(copy);
}

}  // namespace

Cyclotomic Cyclotomic::operator+(const Cyclotomic& other) const {
  Cyclotomic sum;
  for (size_t i = 0; i < 4; ++i) sum.parts[i] = parts[i] + other.parts[i];
  return sum;
}

Cyclotomic Cyclotomic::operator*(const Cyclotomic& other) const {
  Cyclotomic product;
  for (size_t i = 0; i < 4; ++i) {
    for (size_t j = 0; j < 4; ++j) {
      if (parts[i].is_zero() || other.parts[j].is_zero()) continue;
      const Integer term = parts[i] * other.parts[j];
      Integer& part = product.parts[(i + j) % 4];
      part = part + (i + j < 4 ? term : -term);
    }
  }
  return product;
}

Number::Number(const Bounded& value) {
  if (value.real != 0 || value.imag != 0 || value.error != 0) value_ = value;
}

Number::Number(const Estimated& value) {
  if (!value.is_zero()) value_ = std::make_shared<const Estimated>(value);
}

Number::Number(Cyclotomic value) {
  if (value.parts[1].is_zero() && value.parts[2].is_zero() && value.parts[3].is_zero()) {
    value_ = std::move(value.parts[0]);
  } else {
    value_ = std::make_shared<const Cyclotomic>(std::move(value));
  }
}

Cyclotomic Number::exact() const {
  return integer() ? Cyclotomic::of(*integer()) : *std::get<kCyclotomic>(value_);
}

Bounded Number::rounded() const {
  if (value_.index() == kEstimated) return estimated().summary();
  return integer() ? Bounded::of(*integer()) : std::get<kBounded>(value_);
}

Estimated Number::estimated() const {
  return integer() ? Estimated::of(*integer()) : *std::get<kEstimated>(value_);
}

bool Number::surely_equals(const Number& other) const {
  if (integer() && other.integer()) return *integer() == *other.integer();
  return is_exact() && other.is_exact() && exact().parts == other.exact().parts;
}

size_t Number::other_length() const {
  if (value_.index() != kCyclotomic) return 1;
  size_t longest = 0;
  for (const Integer& part : std::get<kCyclotomic>(value_)->parts) {
    longest = std::max(longest, part.limbs().size());
  }
  return longest;
}

template <class Operation>
Number Number::combine(const Number& other, Operation operation) const {
  TNSAT_ASSERT(integer() || other.integer() || value_.index() == other.value_.index());
  switch (std::max(value_.index(), other.value_.index())) {
    case kTraced: {
      Trace& trace = *(traced() ? traced() : other.traced())->trace;
      std::array refs{traced_in(trace), other.traced_in(trace)};
      const bool adds = std::is_same_v<Operation, std::plus<>>;
      return Traced{&trace, adds ? trace.sum(refs[0], refs[1]) : trace.product(refs)};
    }
    case kInteger:
      return operation(*integer(), *other.integer());
    case kBounded:
      return operation(rounded(), other.rounded());
    case kEstimated:
      return operation(estimated(), other.estimated());
    default:
      return operation(exact(), other.exact());
  }
}

Number Number::operator+(const Number& other) const {
  if (is_zero()) return other;
  return other.is_zero() ? *this : combine(other, std::plus());
}

Number Number::operator*(const Number& other) const {
  if (is_one() || other.is_zero()) return other;
  return is_zero() || other.is_one() ? *this : combine(other, std::multiplies());
}

void Number::operator+=(const Number& other) {
  if (integer() && other.integer()) return std::get<Integer>(value_) += *other.integer();
  *this = *this + other;
}

void Number::operator*=(const Number& other) {
  if (integer() && other.integer()) return std::get<Integer>(value_) *= *other.integer();
  if (auto* own = std::get_if<Bounded>(&value_); own && !other.is_zero()) {
    if (!other.is_one()) *own = *own * other.rounded();
  } else {
    *this = *this * other;
  }
}

void Number::pack(std::vector<uint64_t>& words) const {
  if (integer()) return pack_integer(*integer(), words);
  if (traced()) {
    words.insert(words.end(), {uint64_t{traced()->ref} << 32 | kTracedWord,
                               reinterpret_cast<uintptr_t>(traced()->trace)});
    return;
  }
  words.push_back(value_.index());
  if (value_.index() == kBounded) return pack_float(rounded(), words);
  if (value_.index() == kEstimated) return pack_float(estimated(), words);
  for (const Integer& part : std::get<kCyclotomic>(value_)->parts) pack_integer(part, words);
}

Number Number::unpack(const uint64_t* words) {
  if (*words % 4 == kInteger) return unpack_integer(words);
  if (uint32_t(*words) == kTracedWord)
    return Traced{reinterpret_cast<Trace*>(words[1]), Ref(*words >> 32)};
  if (*words == kBounded) return unpack_float<Bounded>(words + 1);
  if (*words == kEstimated) return unpack_float<Estimated>(words + 1);
  TNSAT_ASSERT(*words == kCyclotomic);
  ++words;
  Cyclotomic value;
  for (Integer& part : value.parts) part = unpack_integer(words);
  return value;
}

void Product::set_aside() {
  while (!long_factors_.empty() && long_factors_.back().length() < 2 * running_.length()) {
    running_ *= long_factors_.back();
    long_factors_.pop_back();
  }
  long_factors_.push_back(std::exchange(running_, 1));
}

Number Product::take() {
  for (; !long_factors_.empty(); long_factors_.pop_back()) running_ *= long_factors_.back();
  if (!traced_.empty() && !running_.is_zero()) {
    if (!running_.is_one()) traced_.push_back(running_.traced_in(*trace_));
    running_ = Traced{trace_, trace_->product(traced_)};
  }
  traced_.clear();
  return std::exchange(running_, 1);
}

void Product::add_to(Number& sum) {
  if (long_factors_.empty() && traced_.empty()) return sum += running_;
  sum += take();
}

void Sum::operator+=(Number term) {
  for (int carries = std::countr_one(terms_++); carries--; partial_.pop_back()) {
    term += partial_.back();
  }
  partial_.push_back(std::move(term));
}

Number Sum::take() {
  Number total;
  for (; !partial_.empty(); partial_.pop_back()) total += partial_.back();
  terms_ = 0;
  return total;
}

}  // namespace tnsat::cdp
