// Lets a long loop report progress and be stopped: the callback throws to end the work.
#pragma once

#include <cfenv>
#include <chrono>
#include <functional>
#include <utility>

namespace tnsat {

class Watch {
 public:
  using Callback = std::function<void(double done)>;

  explicit Watch(Callback callback = {}) : callback_(std::move(callback)) {}

  // Calls back if it is time to. Reads the clock, so hot loops use step().
  void poll() {
    if (!callback_ || Clock::now() < next_) return;
    // The callback may run any code, and the executor relies on the rounding mode and the flags.
    std::fenv_t environment;
    std::fegetenv(&environment);
    std::fesetround(FE_TONEAREST);
    callback_(done);
    std::fesetenv(&environment);
    next_ = Clock::now() + kInterval;
  }

  void step() {
    if (++steps_ % 512 == 0) poll();
  }

  double done = -1;  // The share of the work that is finished; negative if unknown.

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::milliseconds kInterval{50};

  Callback callback_;
  Clock::time_point next_ = Clock::now() + kInterval;
  unsigned steps_ = 0;
};

}  // namespace tnsat
