"""One scheduled network, compiled, and the passes that can be run over its slices."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple

from tnsat._model.budget import Budget, format_size
from tnsat._model.errors import LimitError, option
from tnsat._native import tensor as native
from tnsat._numbers.bignum import integer_type, with_parts
from tnsat._numbers.ticking import Item
from tnsat._numbers.widefloat import WideFloat
from tnsat._tensor.encoding.symbols import FloatTable, Symbols
from tnsat._tensor.plan import Schedule

Tick = Callable[[float | None], None]

JITTER = 2.0**12
"""The "jitter" pass moves each entry by this many rounding errors."""

CACHED_RANK, NO_FUSION = 15, 64
"""Real tensors of the first rank stay in the second cache. Steps on larger ones may be fused."""

_WIDE_ENTRY_BYTES = 24


class Pass(NamedTuple):
    """An arithmetic in which to contract.

    "float", and "jitter" on slightly moved entries; "moduli" and "norms" on absolute values;
    "residue" modulo `prime`, with `root` for ω; "integer" on big integers.
    """

    kind: Literal["float", "jitter", "moduli", "norms", "residue", "integer"]
    prime: int = 0
    root: int = 0


class Mode(NamedTuple):
    """How a value is wanted. `strict` floats get a rigorous error bound, and others an estimate."""

    exact: bool = False
    single: bool = False
    strict: bool = True

    @property
    def unit(self) -> float:
        """The relative error of one rounding."""
        return 2.0**-24 if self.single else 2.0**-53


def entry_bytes(network: native.Network, symbols: Symbols, mode: Mode) -> int:
    is_complex = network.has_symbols and symbols.are_complex
    return 16 if is_complex and not (mode.exact or mode.single) else 8


class ContractionJob:
    """The totals of a job are, for each assignment of the `fixed` indices, its result's entries and
    then the marginals of its kept indices. Totals of different slices add up.

    `held` bytes of the budget are taken by other things than the arena.
    """

    def __init__(
        self,
        network: native.Network,
        symbols: Symbols,
        schedule: Schedule,
        mode: Mode,
        budget: Budget,
        *,
        opened: Sequence[int] = (),
        fixed: Sequence[int] = (),
        assignments: Sequence[Sequence[int]] = ((),),
        vector_bytes: int | None = None,
        held: int = 0,
        cached_rank: int = CACHED_RANK,
    ) -> None:
        self.network = network
        self.symbols = symbols if network.has_symbols else Symbols()
        self.schedule = schedule
        self.mode = mode
        self.budget = budget
        self.held = held
        self.fixed = fixed
        self.assignments = assignments
        self.slices = 1 << len(schedule.sliced)
        self.vector_bytes = vector_bytes or native.vector_widths()[-1]
        self._executor: tuple[bool, native.DoubleExecutor] | None = None
        self._pass: Pass | None = None
        self._underflowed = False

        # Keeping what no slice changes saves time and costs memory: keep as much as fits.
        compile_keeping = partial(
            native.Program, network, schedule.pairs, schedule.sliced, fixed, opened,
            self.symbols.bits, mode.exact,
        )  # fmt: skip
        each = entry_bytes(network, symbols, mode)
        rank, cached_rank = (budget.room(held) // each).bit_length(), cached_rank - (each > 8)
        tries = [(cached_rank, keep) for keep in (64, rank - 5, rank - 8, -1)] + [(NO_FUSION, -1)]
        for cached, keep in tries:
            tick = partial(budget.tick, "planning")
            self.program = compile_keeping(cached, budget.threads, keep, tick)
            if self.fits or (keep < 0 and not self.program.fusion_count):
                break
            del self.program  # Two at once would be past the count of `held`.
        self.estimate = native.Estimate(self.program)

    @property
    def memory(self) -> int:
        return self.program.arena_entries * entry_bytes(self.network, self.symbols, self.mode)

    @property
    def fits(self) -> bool:
        return self.memory <= self.budget.room(self.held)

    @property
    def total_count(self) -> int:
        return self.program.total_count * len(self.assignments)

    @cached_property
    def is_non_negative(self) -> bool:
        return self.symbols.are_non_negative and not self.network.has_negatives

    @property
    def is_estimated(self) -> bool:
        """Whether floats get an estimate of their error. Where it will do, they get a bound."""
        is_inexact = self.symbols.are_complex or self.symbols.are_rounded
        return is_inexact and not (self.mode.strict or self.is_non_negative)

    @cached_property
    def real_pass_seconds(self) -> float:
        """The expected time of one pass in real floats, on one thread."""
        sliced = len(self.schedule.sliced)
        by_level = enumerate(self.estimate.seconds_by_level)
        once = sum(seconds * 2.0 ** max(sliced - level, 0) for level, seconds in by_level)
        return once * math.sqrt(len(self.assignments))

    @cached_property
    def runs(self) -> list[tuple[list[int], int]]:
        """The assignments by level, in the order that changes the least from one to the next."""
        place = {index: at for at, index in enumerate(self.fixed)}
        places = [place[index] for index in self.program.levels[len(self.schedule.sliced) :]]
        runs = [
            ([int(bits[at]) for at in places], row) for row, bits in enumerate(self.assignments)
        ]
        return sorted(runs, key=lambda run: run[0][::-1])

    def vector_executor(self, arithmetic: Pass) -> native.DoubleExecutor:
        """The job's one arena, set up for a pass."""
        is_complex = self.symbols.are_complex and arithmetic.kind in ("float", "jitter")
        if self._executor is None or self._executor[0] != is_complex:
            self.release()
            single = is_complex and self.mode.single
            kind = native.SingleExecutor if single else native.DoubleExecutor
            executor = kind(self.program, is_complex, self.vector_bytes)
            self._executor = is_complex, executor
        executor = self._executor[1]
        if arithmetic != self._pass:
            if arithmetic.kind == "residue":
                residues = self.symbols.residues(arithmetic.prime, arithmetic.root)
                executor.use_residues(arithmetic.prime, residues)
            else:
                jitter = JITTER * self.mode.unit if arithmetic.kind == "jitter" else 0.0
                strict = self.mode.exact or not self.is_estimated or arithmetic.kind == "moduli"
                executor.use_floats(*self._table(arithmetic), jitter, strict)
            self._pass = arithmetic
        return executor

    def release(self) -> None:
        self._executor = self._pass = None

    def _table(self, arithmetic: Pass) -> tuple[*FloatTable, bool]:
        """The symbols for a float pass, and whether integers lose their signs too."""
        if arithmetic.kind != "norms":
            self.symbols.convert(self.budget)
        if arithmetic.kind in ("moduli", "norms"):
            table = self.symbols.norms if arithmetic.kind == "norms" else self.symbols.moduli
            return *table, self.network.has_negatives
        return *self.symbols.floats, False

    def run(self, arithmetic: Pass, first: int, last: int, tick: Tick) -> list[Any]:
        """The totals of slices `first` up to `last`: `WideFloat`s, residues or exact numbers.

        A "float" pass appends, for each assignment, the size its value would have had if nothing
        had cancelled.
        """
        try:
            if arithmetic.kind == "integer":
                return self._integer_totals(arithmetic, first, last, tick)
            if arithmetic.kind == "residue" or not self._underflowed:
                return self._collect(
                    self.vector_executor(arithmetic), arithmetic, first, last, tick
                )
            return self._enclosed(arithmetic, first, last, tick) or self._collect(
                self._wide_executor(arithmetic), arithmetic, first, last, tick
            )
        except native.Underflow:
            self._underflowed = True
        except MemoryError:
            self.release()
            raise LimitError(
                f"the system refused {format_size(self.memory)}: give a smaller {option('memory')}"
            ) from None
        except BaseException:
            self.release()  # Its totals hold a part of the range.
            raise
        self.release()
        return self.run(arithmetic, first, last, tick)

    def _integer_totals(self, arithmetic: Pass, first: int, last: int, tick: Tick) -> list[Any]:
        self.release()
        seconds = self.estimate.big_integer_seconds * self.slices * len(self.assignments)
        integer = integer_type(self.estimate.bits, seconds)
        symbols = [with_parts(integer, value) for value in self.symbols.values]
        totals = self._collect(
            native.ObjectExecutor(self.program, symbols, integer), arithmetic, first, last, tick
        )
        for at in self.ticking(range(len(totals))):  # In place: they may fill the memory.
            totals[at] = with_parts(int, totals[at])
        return totals

    def ticking(self, items: Iterable[Item]) -> Iterator[Item]:
        """For loops over the totals, of which there may be millions."""
        return self.budget.ticking("contracting", items)

    def _enclosed(self, arithmetic: Pass, first: int, last: int, tick: Tick) -> list[Any] | None:
        """After an underflow: the totals, if rounding down and rounding up show it was harmless."""
        if not self.is_non_negative and arithmetic.kind not in ("moduli", "norms"):
            return None
        bounds = []
        for up in (False, True):
            executor = self.vector_executor(arithmetic)
            executor.use_floats(*self._table(arithmetic), 0.0, False)
            run = partial(executor.run_rounding, up)
            bounds.append(self._collect(executor, arithmetic, first, last, tick, run))
        self.release()
        pairs = list(zip(*bounds, strict=True))
        slack = 2 * self.estimate.roundings * 2.0**-53
        if any(high - low > low * slack for low, high in self.ticking(pairs[: self.total_count])):
            return None
        return [(low + high) * 0.5 for low, high in self.ticking(pairs)]

    def _wide_executor(self, arithmetic: Pass) -> native.WideExecutor:
        needed = self.program.arena_entries * _WIDE_ENTRY_BYTES
        if self.budget.room(self.held + needed) < 0:
            raise LimitError(
                f"the weights span more than a float's range, and an exponent for each entry needs "
                f"{format_size(needed)}, past {option('memory', format_size(self.budget.memory))}"
            )
        self.release()
        return native.WideExecutor(self.program, *self._table(arithmetic))

    def _collect(
        self, executor: Any, arithmetic: Pass, first: int, last: int, tick: Tick, run: Any = None
    ) -> list[Any]:
        def wide(real: float, imag: float, exponent: int) -> WideFloat:
            return WideFloat(complex(real, imag) if imag else real, exponent)

        def report(finished: int, done: float | None) -> None:
            tick((finished + (done or 0)) / len(self.runs))

        count = self.program.total_count
        totals: list[Any] = [0] * self.total_count
        scales = [WideFloat(0.0)] * len(self.assignments)
        for finished, (values, row) in enumerate(self.runs):
            (run or executor.run)(first, last, values, partial(report, finished))
            report(finished + 1, 0)
            found = executor.take_totals()
            if arithmetic.kind == "residue":
                found = [int(real) for real, _, _ in found]
            elif arithmetic.kind != "integer":
                found = [wide(*total) for total in self.ticking(found)]
                if not isinstance(executor, native.WideExecutor):
                    scales[row] = wide(*executor.take_scale())
            totals[row * count : (row + 1) * count] = found
        return totals + scales if arithmetic.kind == "float" else totals


Sweep = Callable[[ContractionJob, Sequence[Pass]], Sequence[Sequence[Any]]]
"""Runs each pass over all slices, somewhere, and gives each one's totals."""


def stage_name(passes: Sequence[Pass]) -> str:
    if passes[0].kind != "residue":
        return "contracting"
    return f"contracting modulo {len(passes)} prime{'s' * (len(passes) > 1)}"


def sweep_here(job: ContractionJob, passes: Sequence[Pass]) -> list[Sequence[Any]]:
    def report(finished: int, done: float | None) -> None:
        job.budget.tick(stage_name(passes), (finished + (done or 0)) / len(passes))

    found = (job.run(one, 0, job.slices, partial(report, at)) for at, one in enumerate(passes))
    # As words, the residues of many totals take a fifth of the memory.
    return [
        array("q", totals) if one.prime else totals
        for one, totals in zip(passes, found, strict=True)
    ]
