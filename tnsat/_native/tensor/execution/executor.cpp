#include "tensor/execution/executor.hpp"

#include <ctime>
#include <stdexcept>

#include "tensor/planning/cost.hpp"

namespace tnsat {
namespace {

constexpr int kTimedIndices = 16;

double thread_seconds() {
  timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

}  // namespace

Executor::Executor(std::shared_ptr<const Program> program)
    : program_(std::move(program)),
      values_(program_->level_count()),
      stale_(program_->level_count() + 1),
      work_before_{0},
      seconds_(program_->ops.size()) {
  for (int id = 0; id < std::ssize(program_->ops); ++id) {
    const double work =
        kStepOverheadSeconds + program_->runs(id) * step_seconds(program_->ops[id].shape);
    work_before_.push_back(work_before_.back() + work);
  }
}

void Executor::invalidate(bool keep_exact) {
  stale_ = std::max(stale_, program_->level_count() + !keep_exact);
}

void Executor::run_step(int id) {
  const Shape shape = program_->ops[id].shape;
  const bool is_timed = shape.indices() >= kTimedIndices;
  const double started = is_timed ? thread_seconds() : 0;
  begin();
  finish(id, contract(id, {all_axes(shape)}));
  if (is_timed) seconds_[id] = thread_seconds() - started;
}

void Executor::run_fusion(const Fusion& fusion, const std::function<void(double)>& report) {
  const double before = work_before_[fusion.steps[0].op];
  const double work = work_before_[fusion.steps.back().op + 1] - before;
  const int turn_bits = fusion.loop_count - fusion.task_bits;
  std::vector<std::array<double, Fusion::kMostSteps>> sizes(pool().size());
  begin();
  pool().run(int64_t{1} << fusion.task_bits, [&](int64_t task, int worker) {
    TNSAT_ASSERT(worker < program_->threads);
    for (uint64_t count = 0; count >> turn_bits == 0; ++count) {
      const uint64_t values = task << turn_bits | count;
      if (worker == 0) report(before + work * values / power_of_two(fusion.loop_count));
      if (!pool().carry_on(worker)) return;
      for (size_t at = 0; at < fusion.steps.size(); ++at) {
        const Fusion::Step& step = fusion.steps[at];
        if (count && !(step.loops & (count ^ (count - 1)))) continue;
        TNSAT_ASSERT(step.summed >> turn_bits == 0);
        Turn turn{step.axes, {}, (count & step.summed) != 0, !(~count & step.summed), worker};
        for (uint64_t rest = values & step.loops; rest; rest &= rest - 1) {
          const Shape move = step.moves[std::countr_zero(rest)];
          turn.corner = {turn.corner.a | move.a, turn.corner.b | move.b, turn.corner.c | move.c};
        }
        const double size = contract(step.op, turn);
        if (turn.completes && size > sizes[worker][at]) sizes[worker][at] = size;
      }
    }
  });
  for (size_t at = 0; at < fusion.steps.size(); ++at) {
    double largest = 0;
    for (const auto& own : sizes) largest = std::max(largest, own[at]);
    finish(fusion.steps[at].op, largest);
  }
}

void Executor::run(uint64_t first, uint64_t last, const std::vector<int>& fixed) {
  const Program& program = *program_;
  if (fixed.size() + program.sliced_count != values_.size() || last > uint64_t{1}
                                                                          << program.sliced_count) {
    throw std::invalid_argument("no such slice");
  }
  for (uint64_t slice = first; slice < last; ++slice) {
    for (int level = 0; level < program.level_count(); ++level) {
      const bool value =
          level < program.sliced_count ? slice >> level & 1 : fixed[level - program.sliced_count];
      if (std::exchange(values_[level], value) != value) stale_ = std::max(stale_, level);
    }
    const auto report = [&](double work) {
      Cancellation::report((slice - first + work / work_before_.back()) / (last - first));
    };
    for (int id = 0; id < std::ssize(program.ops); ++id) {
      const Op& op = program.ops[id];
      if (op.level > stale_) continue;
      report(work_before_[id]);
      if (op.is_load()) {
        load(id);
      } else if (op.fusion < 0) {
        run_step(id);
      } else if (const Fusion& fusion = program.fusions[op.fusion]; id == fusion.steps[0].op) {
        run_fusion(fusion, report);
      }
      ++ops_run_;
      Cancellation::step();
    }
    stale_ = -1;
    for (const Output& output : program.outputs) {
      collect(output.op, output.slot + (output.level < 0 ? 0 : values_[output.level]));
    }
  }
}

}  // namespace tnsat
