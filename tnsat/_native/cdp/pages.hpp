// An array of words that starts as zeros and grows without holding two copies of itself.
#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <utility>

namespace cdp {

class Pages {
 public:
  Pages() = default;
  Pages(Pages&& other) noexcept { *this = std::move(other); }
  Pages& operator=(Pages&& other) noexcept {
    std::swap(words_, other.words_);
    std::swap(size_, other.size_);
    return *this;
  }
  ~Pages() { release(words_, size_); }

  size_t size() const { return size_; }
  uint64_t* data() const { return words_; }
  uint64_t& operator[](size_t place) const { return words_[place]; }

  // Returns false, with nothing changed, if the system has no more to give.
  bool grow(size_t size) {
    uint64_t* const words = size_ < kMappedWords ? copied(size) : remapped(size);
    if (!words) return false;
    words_ = words;
    size_ = size;
#ifdef MADV_HUGEPAGE
    // Look-ups land anywhere, and with small pages each would miss the TLB as well.
    if (size >= kMappedWords) madvise(words, 8 * size, MADV_HUGEPAGE);
#endif
    return true;
  }

 private:
  static constexpr size_t kMappedWords = size_t{1} << 17;

  static uint64_t* acquire(size_t size) {
    if (size < kMappedWords) return new uint64_t[size]();
    void* start = mmap(nullptr, 8 * size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
    return start == MAP_FAILED ? nullptr : static_cast<uint64_t*>(start);
  }
  static void release(uint64_t* words, size_t size) {
    if (size < kMappedWords) {
      delete[] words;
    } else {
      munmap(words, 8 * size);
    }
  }
  uint64_t* copied(size_t size) {
    uint64_t* const words = acquire(size);
    if (!words) return nullptr;
    std::copy_n(words_, size_, words);
    release(words_, size_);
    return words;
  }
  uint64_t* remapped(size_t size) {
#ifdef MREMAP_MAYMOVE
    void* start = mremap(words_, 8 * size_, 8 * size, MREMAP_MAYMOVE);
    return start == MAP_FAILED ? nullptr : static_cast<uint64_t*>(start);
#else
    return copied(size);
#endif
  }

  uint64_t* words_ = nullptr;
  size_t size_ = 0;
};

}  // namespace cdp
