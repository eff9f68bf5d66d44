// Keeps long loops answerable to time limits and Ctrl-C.
#pragma once

#include <chrono>
#include <functional>
#include <utility>

namespace cdp {

// While a Clock lives, `poll` on its thread calls `tick` about every 50 ms. `tick` may throw, and
// the job that it interrupts is then of no further use.
class Clock {
 public:
  Clock(std::function<void()> tick, double seconds)
      : tick_(std::move(tick)), pause_at_(now() + seconds), outer_(std::exchange(current_, this)) {}
  ~Clock() { current_ = outer_; }
  Clock(const Clock&) = delete;
  Clock& operator=(const Clock&) = delete;

  // Returns whether it is time to pause, which only the loops that can resume need heed.
  static bool poll() {
    if (!current_) return false;
    const double time = now();
    if (time >= current_->tick_at_) {
      current_->tick_at_ = time + kTickSeconds;
      current_->tick_();
    }
    return time >= current_->pause_at_;
  }

  // For loops whose steps are much cheaper than reading the time.
  static void poll_at(size_t step) {
    if (step % 4096 == 4095) poll();
  }

 private:
  static constexpr double kTickSeconds = 0.05;
  static double now() {
    using namespace std::chrono;
    return duration<double>(steady_clock::now().time_since_epoch()).count();
  }

  static inline thread_local Clock* current_ = nullptr;
  std::function<void()> tick_;
  double tick_at_ = now() + kTickSeconds;
  double pause_at_;
  Clock* outer_;
};

}  // namespace cdp
