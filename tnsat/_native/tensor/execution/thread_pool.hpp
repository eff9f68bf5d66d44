// Threads that share the tasks of one step.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "common/assert.hpp"
#include "common/cancellation.hpp"

namespace tnsat {

class ThreadPool {
 public:
  using Task = std::function<void(int64_t task, int worker)>;

  explicit ThreadPool(int size) : size_(size) {}
  ~ThreadPool();
  int size() const { return size_; }

  // Runs the tasks below `count`. The caller is worker 0, and the only one that polls for
  // cancellation.
  void run(int64_t count, const Task& task);

  // For a long task to call now and then: false if it should give up.
  bool carry_on(int worker);

  // Whether another worker's arithmetic has underflowed since the last call.
  bool take_underflow() { return underflow_.exchange(false); }

 private:
  void work(int worker);
  void serve(int worker);
  bool becomes_idle();

  int size_;
  std::vector<std::thread> threads_;  // Started by the first step that is worth sharing.
  std::mutex mutex_;
  std::condition_variable wake_, idle_;
  const Task* task_ = nullptr;
  int64_t count_ = 0;
  int rounding_ = FE_TONEAREST;  // The caller's, which all workers take on.
  std::atomic<int64_t> next_ = 0, round_ = 0;
  std::atomic<int> busy_ = 0;
  std::atomic<bool> stopped_ = false, underflow_ = false;
  bool closing_ = false;
};

}  // namespace tnsat
