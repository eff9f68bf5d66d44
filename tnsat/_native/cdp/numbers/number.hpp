// The values of the search. A value stays an exact integer until it meets a weight of another kind,
// and all such weights of one job are of the same kind.
#pragma once

#include <array>
#include <memory>
#include <variant>
#include <vector>

#include "cdp/numbers/floats.hpp"
#include "cdp/numbers/integer.hpp"
#include "cdp/numbers/trace.hpp"

namespace tnsat::cdp {

// a + bω + cω² + dω³, where ω⁴ = -1.
struct Cyclotomic {
  std::array<Integer, 4> parts;

  static Cyclotomic of(const Integer& value) { return {{value, 0, 0, 0}}; }
  Cyclotomic operator+(const Cyclotomic& other) const;
  Cyclotomic operator*(const Cyclotomic& other) const;
};

class Number {
 public:
  Number(int64_t value = 0) : value_(Integer(value)) {}
  Number(Integer value) : value_(std::move(value)) {}
  Number(const Bounded& value);
  Number(const Estimated& value);
  Number(Cyclotomic value);
  Number(Traced value) : value_(value) {}

  // Zero is always held as an integer. A float that may or may not be zero is not.
  bool is_zero() const { return integer() && integer()->is_zero(); }
  bool is_one() const { return integer() && integer()->is_one(); }
  bool surely_equals(const Number& other) const;
  // The length in limbs, by which the cost of arithmetic goes.
  size_t length() const { return integer() ? integer()->limbs().size() : other_length(); }

  Number operator+(const Number& other) const;
  Number operator*(const Number& other) const;
  void operator+=(const Number& other);
  void operator*=(const Number& other);
  void reset(int64_t value) {
    if (auto* own = std::get_if<Integer>(&value_)) {
      *own = value;
    } else {
      value_.emplace<Integer>(value);
    }
  }

  // Plain words for the cache, which can then move and count them freely.
  void pack(std::vector<uint64_t>& words) const;
  static Number unpack(const uint64_t* words);

  const Integer* integer() const { return std::get_if<Integer>(&value_); }
  bool is_bounded() const { return std::holds_alternative<Bounded>(value_); }
  bool is_exact() const { return integer() || std::holds_alternative<Boxed<Cyclotomic>>(value_); }
  const Traced* traced() const { return std::get_if<Traced>(&value_); }
  // An integer becomes a constant.
  Ref traced_in(Trace& trace) const {
    return integer() ? trace.constant(*integer()) : std::get<Traced>(value_).ref;
  }
  Cyclotomic exact() const;
  Bounded rounded() const;
  Estimated estimated() const;

 private:
  template <class Kind>
  using Boxed = std::shared_ptr<const Kind>;
  enum Index { kInteger, kBounded, kEstimated, kCyclotomic, kTraced };

  size_t other_length() const;
  template <class Operation>
  Number combine(const Number& other, Operation operation) const;

  std::variant<Integer, Bounded, Boxed<Estimated>, Boxed<Cyclotomic>, Traced> value_;
};

// A product of many factors. Long ones meet others of their own length, so that a million factors
// do not take quadratic time.
class Product {
 public:
  void operator*=(const Number& factor) {
    if (factor.traced()) [[unlikely]]
      return record(*factor.traced());
    running_ *= factor;
    if (running_.length() >= kLongLimbs) set_aside();
  }
  bool is_zero() const { return running_.is_zero(); }
  void reset(int64_t value = 1) {
    running_.reset(value);
    long_factors_.clear();
    traced_.clear();
  }
  // Returns the product, and starts again from 1.
  Number take();
  // Adds the product to `sum`, and is then of no use until it is reset.
  void add_to(Number& sum);

 private:
  static constexpr size_t kLongLimbs = 24;
  void set_aside();
  void record(Traced factor) { trace_ = factor.trace, traced_.push_back(factor.ref); }

  Number running_ = 1;
  std::vector<Number> long_factors_;
  std::vector<Ref> traced_;  // These become one node.
  Trace* trace_ = nullptr;
};

// A sum of many terms, added in pairs so that its rounding error grows only with their logarithm.
class Sum {
 public:
  void operator+=(Number term);
  // Returns the sum, and starts again from 0.
  Number take();

 private:
  std::vector<Number> partial_;  // one for each bit that is set in `terms_`, the lowest last
  uint64_t terms_ = 0;
};

}  // namespace tnsat::cdp
