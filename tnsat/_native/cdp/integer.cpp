#include "integer.hpp"

#include <algorithm>

namespace cdp {
namespace {

bool is_smaller(std::span<const Limb> a, std::span<const Limb> b) {
  if (a.size() != b.size()) return a.size() < b.size();
  return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
}

}  // namespace

Integer::Integer(std::span<const Limb> limbs, bool negative) : Integer() {
  while (!limbs.empty() && !limbs.back()) limbs = limbs.first(limbs.size() - 1);
  std::ranges::copy(limbs, allocate(limbs.size()));
  negative_ = negative && size_;
}

Limb* Integer::allocate(size_t size) {
  size_ = uint32_t(size);
  if (size <= 2) return storage_.local;
  storage_.heap = new Limb[size];
  on_heap_ = true;
  return storage_.heap;
}

void Integer::copy_heap() {
  const Limb* source = storage_.heap;
  std::copy_n(source, size_, allocate(size_));
}

void Integer::trim() {
  while (size_ && !limbs().back()) --size_;
  if (!size_) negative_ = false;
}

Integer Integer::power_of_two(uint64_t exponent) {
  Integer power;
  Limb* limbs = power.allocate(exponent / 64 + 1);
  std::fill_n(limbs, exponent / 64, 0);
  limbs[exponent / 64] = Limb{1} << exponent % 64;
  return power;
}

Integer Integer::from_hex(std::string_view text) {
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative);
  std::vector<Limb> limbs(text.size() / 16 + 1);
  for (size_t place = 0; place < text.size(); ++place) {
    const char digit = text[text.size() - 1 - place];
    limbs[place / 16] |= Limb(digit <= '9' ? digit - '0' : digit - 'a' + 10) << place % 16 * 4;
  }
  return {limbs, negative};
}

std::string Integer::hex() const {
  std::string text = negative_ ? "-0" : "0";
  for (size_t place = size_t{size_} * 16; place--;) {
    text += "0123456789abcdef"[limbs()[place / 16] >> place % 16 * 4 & 15];
  }
  return text;
}

bool Integer::operator==(const Integer& other) const {
  return negative_ == other.negative_ && std::ranges::equal(limbs(), other.limbs());
}

Integer Integer::operator-() const { return {limbs(), !negative_}; }

Integer Integer::operator+(const Integer& other) const {
  auto a = limbs(), b = other.limbs();
  Integer sum;
  sum.negative_ = negative_;
  if (is_smaller(a, b)) {
    std::swap(a, b);
    sum.negative_ = other.negative_;
  }
  if (b.empty() || negative_ != other.negative_) {
    subtract_limbs(sum.allocate(a.size()), a.data(), a.size(), b.data(), b.size());
  } else {
    const bool may_carry = a.back() >> 63;
    Limb* out = sum.allocate(a.size() + may_carry);
    const Limb carry = add_limbs(out, a.data(), a.size(), b.data(), b.size());
    if (may_carry) out[a.size()] = carry;
  }
  sum.trim();
  return sum;
}

Integer Integer::operator*(const Integer& other) const {
  const auto a = limbs(), b = other.limbs();
  const bool negative = negative_ != other.negative_;
  Integer product;
  if (a.size() == 1 && b.size() == 1) {
    const DoubleLimb both = DoubleLimb{a[0]} * b[0];
    product.storage_ = {{Limb(both), Limb(both >> 64)}};
    product.size_ = both >> 64 ? 2 : 1;
    product.negative_ = negative;
    return product;
  }
  if (const size_t size = a.size() + b.size(); size <= 4) {
    Limb out[4];
    multiply_limbs(out, a.data(), a.size(), b.data(), b.size());
    return {{out, size}, negative};
  }
  multiply_limbs(product.allocate(a.size() + b.size()), a.data(), a.size(), b.data(), b.size());
  product.negative_ = negative;
  product.trim();
  return product;
}

}  // namespace cdp
