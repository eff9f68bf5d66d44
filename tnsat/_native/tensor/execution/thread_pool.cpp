#include "tensor/execution/thread_pool.hpp"

#include <cfenv>
#include <exception>
#include <system_error>

namespace tnsat {
namespace {

// Steps follow each other closely, so a short wait awake saves going to sleep between them.
template <class Ready>
void spin_until(Ready ready) {
  for (int turn = 0; turn < 200 && !ready(); ++turn) std::this_thread::yield();
}

}  // namespace

ThreadPool::~ThreadPool() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wake_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

bool ThreadPool::carry_on(int worker) {
  if (worker == 0) Cancellation::poll();
  return !stopped_;
}

void ThreadPool::work(int worker) {
  for (int64_t task; (task = next_++) < count_ && carry_on(worker);) (*task_)(task, worker);
}

void ThreadPool::serve(int worker) {
  std::feclearexcept(FE_UNDERFLOW);
  for (int64_t served = 0;;) {
    spin_until([&] { return round_ != served; });
    std::unique_lock lock(mutex_);
    wake_.wait(lock, [&] { return closing_ || round_ != served; });
    if (closing_) return;
    served = round_;
    if (!task_) continue;  // The others finished the round before this worker woke.
    ++busy_;
    std::fesetround(rounding_);
    lock.unlock();
    work(worker);
    if (std::fetestexcept(FE_UNDERFLOW)) {
      underflow_ = true;
      std::feclearexcept(FE_UNDERFLOW);
    }
    lock.lock();
    TNSAT_ASSERT(busy_ > 0 && task_);
    if (--busy_ == 0) idle_.notify_one();
  }
}

bool ThreadPool::becomes_idle() {
  std::unique_lock lock(mutex_);
  return idle_.wait_for(lock, std::chrono::milliseconds(20), [&] { return busy_ == 0; });
}

void ThreadPool::run(int64_t count, const Task& task) {
  TNSAT_ASSERT(count > 0 && !task_);
  stopped_ = false;
  if (size_ == 1 || count == 1) {
    for (int64_t at = 0; at < count && carry_on(0); ++at) task(at, 0);
    return;
  }
  try {
    for (int worker = threads_.size() + 1; worker < size_; ++worker) {
      threads_.emplace_back(&ThreadPool::serve, this, worker);
    }
  } catch (const std::system_error&) {
    size_ = static_cast<int>(threads_.size()) + 1;  // The system allows no more.
  }
  {
    const std::lock_guard lock(mutex_);
    task_ = &task;
    count_ = count;
    rounding_ = std::fegetround();
    next_ = 0;
    ++round_;
  }
  wake_.notify_all();
  std::exception_ptr failure;
  try {
    work(0);
    spin_until([&] { return busy_ == 0; });
    // The last task may be long, and the caller is the only one that can be interrupted.
    while (!becomes_idle()) Cancellation::poll();
  } catch (...) {
    failure = std::current_exception();
    stopped_ = true;
  }
  std::unique_lock lock(mutex_);
  idle_.wait(lock, [&] { return busy_ == 0; });
  task_ = nullptr;
  if (failure) std::rethrow_exception(failure);
}

}  // namespace tnsat
