"""The time, memory and threads that a job may use, and its way of reporting progress."""

from __future__ import annotations

import math
import os
import re
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import product

from tnsat._model.arguments import bad_value, checked
from tnsat._model.errors import InputError, InputWarning, LimitError, option
from tnsat._model.units import format_duration, format_size, parse_size
from tnsat._numbers.ticking import Item, ticking

__all__ = [
    "Budget", "Progress", "available_memory", "available_threads",
    "format_duration", "format_size", "parse_size", "within_memory",
]  # fmt: skip

Progress = Callable[[str, float | None], None]
"""Called now and then with the stage's name and the share of it that is done, if known."""

# So much bookkeeping goes with the interpreter's own memory. Under a limit smaller than the second
# figure, which can only be meant for tensors and caches, it may fill the difference.
_UNCOUNTED_BYTES, _LEAST_BYTES = 4 << 20, 24 << 20


def _read(path: str) -> str:
    try:
        with open(path, encoding="ascii", errors="replace") as file:
            return file.read()
    except OSError:
        return ""


def _group_settings(controller: str, *choices: tuple[str, ...]) -> Iterator[list[int]]:
    """The numbers in each choice of files, for this process's control group and those above it.

    A group with no limit says `max` or -1, and is left out.
    """
    for line in _read("/proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if controllers and controller not in controllers.split(","):
            continue
        # Version 1 has a tree for each set of controllers, and a link to it from each one's name.
        roots = {controllers, controller} if controllers else {""}
        parts = path.rstrip("/").split("/")
        folders = ["/".join(parts[: depth + 1]) for depth in range(len(parts))]
        for root, folder, names in product(roots, folders, choices):
            text = " ".join(_read(f"/sys/fs/cgroup/{root}{folder}/{name}") for name in names)
            if (words := text.split()) and all(map(str.isdigit, words)):
                yield list(map(int, words))


def available_memory() -> int:
    """Four fifths of what the machine has free, or of its container's or process's limit."""
    import resource

    free = re.search(r"MemAvailable: *(\d+)", _read("/proc/meminfo"))
    limits = [
        int(free[1]) * 1024 if free else os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    ]
    groups = _group_settings("memory", ("memory.max",), ("memory.limit_in_bytes",))
    limits += [numbers[0] for numbers in groups]
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        limits.append(address_space * 3 // 4)
    return min(limits) * 4 // 5


def available_threads() -> int:
    """The processors that this process may run on, within its container's quota."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    groups = _group_settings("cpu", ("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us"))
    quotas = (math.ceil(pair[0] / pair[1]) for pair in groups if len(pair) == 2 and all(pair))
    return min([allowed or 1, *quotas])


def _memory_limit(memory: int | str) -> int:
    """A bare number is bytes. A small one was surely meant to have a unit."""
    size = parse_size(memory)
    is_bare_text = isinstance(memory, str) and not re.search("[A-Za-z]", memory)
    if (is_bare_text and size < 1 << 20) or (isinstance(memory, int) and size < 1 << 10):
        number = str(memory).strip()
        meant = option("memory", number + ("G" if size < 256 else "M"))
        doubt = f"{option('memory', memory)} is only {size:,} bytes: did you mean {meant}?"
        if is_bare_text and size < 1 << 10:
            raise InputError(f"{doubt} If not, write {number}B")
        warnings.warn(doubt, InputWarning, stacklevel=5)
    return size


@dataclass(frozen=True)
class Budget:
    """Limits for one job. Long loops, native ones too, call `tick` about every 50 ms."""

    threads: int
    memory: int
    timeout: float = math.inf
    started: float = 0.0
    seed: int = 0
    progress: Progress | None = None

    @staticmethod
    def of(
        threads: int | None = None,
        memory: int | str | None = None,
        timeout: float | None = None,
        seed: int = 0,
        progress: Progress | bool | None = None,
    ) -> Budget:
        """Check a user's limits, fill in the machine's, and start the clock."""
        threads, timeout = checked("threads", threads), checked("timeout", timeout)
        if threads is not None and not 1 <= threads <= 4096:
            raise bad_value("threads", "from 1 to 4096", threads)
        if timeout is not None and not timeout > 0:
            raise bad_value("timeout", "a positive number of seconds", timeout)
        return Budget(
            threads or available_threads(),
            available_memory() if memory is None else _memory_limit(checked("memory", memory)),
            math.inf if timeout is None else timeout,
            time.monotonic(),
            checked("seed", seed) % 2**32,
            checked("progress", progress),
        )

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return self.timeout - self.elapsed

    def within(self, seconds: float) -> Budget:
        """The same budget, ending `seconds` from now at the latest."""
        return replace(self, timeout=min(self.timeout, self.elapsed + seconds))

    def tick(self, stage: str, done: float | None = None) -> None:
        """Report progress, and raise `LimitError` once the time is up."""
        if self.remaining < 0:
            raise LimitError(f"still {stage} at {option('timeout', float(self.timeout))}")
        if self.progress:
            self.progress(stage, done)

    def room(self, held: float) -> int:
        """The memory that is left beside `held` bytes of bookkeeping."""
        uncounted = max(_UNCOUNTED_BYTES, _LEAST_BYTES - self.memory)
        return self.memory - max(0, int(held) - uncounted)

    def require(self, needed: float, what: str) -> None:
        """Raise `LimitError` unless `needed` bytes of bookkeeping fit."""
        if self.room(needed) < 0:
            limit = f"{option('memory')} {format_size(self.memory)}"
            raise LimitError(f"{what} needs about {format_size(needed)}, past {limit}")

    def ticking(self, stage: str, items: Iterable[Item]) -> Iterator[Item]:
        """The items, with a `tick` between two of them whenever one is due."""
        return ticking(items, lambda: self.tick(stage))


@contextmanager
def within_memory(what: str, budget: Budget) -> Iterator[None]:
    """For native work that raises `MemoryError` past the memory that it was given."""
    try:
        yield
    except MemoryError:
        limit = f"the {format_size(budget.memory)} that {option('memory')} allows"
        raise LimitError(f"{what} needs more than {limit}") from None
