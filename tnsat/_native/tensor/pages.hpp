// Memory straight from the system: untouched until used, in huge pages where those are offered.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>
#include <new>

namespace tnsat {

class Pages {
 public:
  explicit Pages(size_t bytes) : length_(bytes + (bytes >= kHugePage ? kHugePage : 0)) {
    mapping_ = mmap(nullptr, length_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping_ == MAP_FAILED) throw std::bad_alloc();
    start_ = static_cast<char*>(mapping_);
    if (bytes < kHugePage) return;
    start_ += -reinterpret_cast<uintptr_t>(start_) % kHugePage;
#ifdef MADV_HUGEPAGE
    madvise(mapping_, length_, MADV_HUGEPAGE);
#endif
  }
  ~Pages() { munmap(mapping_, length_); }
  Pages(const Pages&) = delete;
  Pages& operator=(const Pages&) = delete;

  template <class T = char>
  T* data() const {
    return reinterpret_cast<T*>(start_);
  }

 private:
  static constexpr size_t kHugePage = size_t{2} << 20;
  size_t length_;
  void* mapping_;
  char* start_;
};

}  // namespace tnsat
