"""The engines `cdp`, `cdp-2sat` and `cdp-3sat`: from a formula to a result that can be trusted."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Collection, Generator
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from tnsat._cdp.run import Run, Scale, native_options
from tnsat._cdp.values import exact_value, rounded_value, tolerance
from tnsat._model.budget import Budget, format_size
from tnsat._model.errors import InputError, LimitError
from tnsat._model.formula import Formula
from tnsat._model.result import Result
from tnsat._native import cdp
from tnsat._numbers.bignum import product
from tnsat._numbers.widefloat import Number, WideFloat, narrowed_error

if TYPE_CHECKING:
    from tnsat._cdp.cubes import Counting, Distributor, RemoteRun
    from tnsat._cdp.dpll import DpllRun, Race

ENGINES = {
    "cdp": cdp.Engine.PLAIN,
    "cdp-2sat": cdp.Engine.TWO_SAT,
    "cdp-3sat": cdp.Engine.THREE_SAT,
}
TECHNIQUES = (
    "gauss",
    "equivalences",
    "probing",
    "vivification",
    "elimination",
    "absorption",
    "folding",
    "components",
    "cache",
    "learning",
    "backjumping",
    "decomposition",
    "dominance",
    "exclusion",
    "oracle",
    "recall",
    "clause_sharing",
    "dpll",
    "forward_checking",
    "shortest_clause",
    "lookahead",
    "direct_encoding",
    "permutations",
)
_ROUNDINGS = {"bound": cdp.Arithmetic.BOUNDED, "estimate": cdp.Arithmetic.ESTIMATED}
# A count runs here for so long before it is distributed, or for this share of the time left.
_SCOUTING_SECONDS, _SCOUTING_SHARE = 0.7, 0.25
_TURN_BEFORE_DISTRIBUTING = 0.05


class Search:
    """A count that can be paused. After an exception it cannot go on.

    With `rounding="estimate"` the error of a float is estimated, where a rigorous bound would be
    far too large. `without` names techniques to switch off; other names in it are ignored.
    `only_dpll` leaves the count to plain DPLL, or raises `LimitError`. `contraction` is for `auto`:
    it contracts the narrow components, as far as that saves time or as far as it can. So is
    `rewriting_seconds`, which cuts simplification short. `restless` is for tests: threads split
    the count at every chance.
    """

    traces = False

    def __init__(
        self,
        formula: Formula,
        budget: Budget,
        *,
        engine: str = "cdp",
        exact: bool = False,
        rounding: str = "bound",
        without: Collection[str] = (),
        only_dpll: bool = False,
        contraction: Literal["timed", "eager"] | None = None,
        rewriting_seconds: float = math.inf,
        restless: bool = False,
    ) -> None:
        if engine not in ENGINES:
            raise InputError(f"{engine!r} is no search engine: use one of {', '.join(ENGINES)}")
        self._formula = formula
        self._budget = budget
        self._engine = engine
        self._options = native_options(ENGINES[engine], budget.memory, budget.threads, contraction)
        self._options.is_restless = restless
        self._options.rewriting_seconds = rewriting_seconds
        for technique in TECHNIQUES:
            setattr(self._options, technique, technique not in without)
        self._contracts = bool(contraction)
        self._only_dpll = only_dpll
        self._cost: Counter[str] = Counter()
        self._run: Run | DpllRun | Race | RemoteRun | None = None
        self._distributor: Distributor | None = None
        self._pause_at, self._threads = 0.0, 1
        self._result: Result | None = None
        self._steps = self._count(exact or formula.is_integral, _ROUNDINGS[rounding])

    @property
    def done(self) -> float:
        """An estimate of the share of the search that is done."""
        if self._result:
            return 1.0
        return self._run.done if self._run else 0.0

    @property
    def forecast(self) -> float | None:
        """The seconds that one thread still needs, if the search can tell more than `done` does."""
        return getattr(self._run, "forecast", None)

    @property
    def operations(self) -> float:
        """What dense tables along the search's tree decomposition would take, as a power of 2."""
        return getattr(self._run, "operations", math.inf)

    @property
    def cost(self) -> dict[str, int]:
        return {name: count for name, count in self._cost.items() if count or name == "branches"}

    def finish(self, distributor: Distributor | None = None) -> Result:
        """To the end. A distributor gets each pass that proves long, and may have begun one."""
        self._distributor = distributor
        turn = _TURN_BEFORE_DISTRIBUTING if distributor else math.inf
        while (result := self.advance(turn)) is None:
            pass
        return result

    def advance(self, seconds: float, threads: int | None = None) -> Result | None:
        """Work for about `seconds`, by default on all threads. None if that was not enough."""
        self._pause_at = time.monotonic() + seconds
        self._threads = threads or self._budget.threads
        try:
            if self._result is None:
                next(self._steps)
        except StopIteration as stop:
            if stop.value is None:
                raise LimitError("the search was stopped and cannot go on") from None
            self._result = stop.value
        except MemoryError:
            limit = format_size(self._budget.memory)
            subject = "the search with its trace" if self.traces else "the search"
            raise LimitError(f"{subject} needs more memory than {limit}") from None
        return self._result

    def _count(self, exact: bool, rounded: cdp.Arithmetic) -> Generator[None, None, Result]:
        formula = self._formula
        value: Number
        error = WideFloat(0.0)
        if exact:
            number, scale = yield from self._pass(formula, cdp.Arithmetic.EXACT)
            tick = partial(self._budget.tick, "multiplying")
            value = product((exact_value(number), scale.factor), tick, divisor=scale.denominator)
        else:
            near, error = yield from self._rounded(rounded)
            value = near.narrowed()
        satisfiable = bool(value) or (yield from self._is_satisfiable())
        return Result(
            value=value,
            exact=exact,
            engine="hybrid" if self._cost["contractions"] else self._engine,
            error=narrowed_error(error),
            seconds=self._budget.elapsed,
            satisfiable=satisfiable,
            cost=self.cost,
        )

    def _rounded(
        self, arithmetic: cdp.Arithmetic
    ) -> Generator[None, None, tuple[WideFloat, WideFloat]]:
        """The value and its error, from a second, exact pass if floats leave too few digits."""
        formula = self._formula
        saved = self._distributor and self._distributor.saved
        if not saved or saved.arithmetic is arithmetic:
            number, scale = yield from self._pass(formula, arithmetic)
            value, error = rounded_value(number, scale.factor, 1, formula.is_complex)
            # A zero under a bound is certain, but an estimate has nothing to measure one against.
            is_sharp = error <= abs(value) * tolerance(formula)
            if is_sharp and (value or arithmetic is cdp.Arithmetic.BOUNDED):
                return value, error
        number, scale = yield from self._pass(formula, cdp.Arithmetic.EXACT)
        return rounded_value(number, scale.factor, scale.denominator, formula.is_complex)

    def _is_satisfiable(self) -> Generator[None, None, bool]:
        """For a formula of value zero. Projected onto nothing, it counts 1 if it has a model."""
        formula = self._formula
        if formula.factor and formula.weights.are_positive:
            return False
        bare = Formula(formula.clauses, formula.variables, xors=formula.xors, shown=())
        self._options.engine = cdp.Engine.PLAIN
        self._only_dpll = self._options.dpll = False
        self._distributor = None
        number, _ = yield from self._pass(bare, cdp.Arithmetic.EXACT)
        return bool(exact_value(number))

    def _pass(
        self, formula: Formula, arithmetic: cdp.Arithmetic
    ) -> Generator[None, None, tuple[cdp.Number, Scale]]:
        if not formula.factor:
            formula = Formula([[]])
        scouting = min(_SCOUTING_SECONDS, _SCOUTING_SHARE * self._budget.remaining)
        spread_at = time.monotonic() + scouting
        self._run = run = self._resume(arithmetic) or self._start(formula, arithmetic)
        while (number := run.advance(self._pause_at - time.monotonic(), self._threads)) is None:
            yield
            if self._distributor and time.monotonic() >= spread_at:
                self._run = run = run.spread(partial(self._spread, arithmetic))
        self._cost.update(run.counting.statistics())
        return number, run.scale

    def _resume(self, arithmetic: cdp.Arithmetic) -> RemoteRun | None:
        saved = self._distributor.saved if self._distributor else None
        if not (self._distributor and saved and saved.arithmetic is arithmetic):
            return None
        from tnsat._cdp.cubes import RemoteRun

        return RemoteRun(self._distributor.open(saved), saved.scale, self._budget)

    def _spread(self, arithmetic: cdp.Arithmetic, job: cdp.Job, scale: Scale) -> Counting:
        from tnsat._cdp.cubes import Simplified

        assert self._distributor
        how = job.method, job.engine, self._contracts, arithmetic
        return self._distributor.open(Simplified(cdp.describe(job), *how, job.factor, scale))

    def _start(self, formula: Formula, arithmetic: cdp.Arithmetic) -> Run | DpllRun | Race:
        job = (formula, self._budget, self._options, arithmetic, self.traces)
        may_race = self._options.dpll and self._options.engine is cdp.Engine.PLAIN
        if not (self._only_dpll or may_race):
            return Run(*job)
        from tnsat._cdp.dpll import MOST_LITERALS, DpllRun, Race

        if self._only_dpll:
            return DpllRun(*job)
        if len(formula.clauses.values) > MOST_LITERALS:
            return Run(*job)
        return Race(Run(*job), partial(DpllRun, *job))


def search(
    formula: Formula, budget: Budget, distributor: Distributor | None = None, **options: Any
) -> Result:
    """Count without pausing; the options are those of `Search`."""
    return Search(formula, budget, **options).finish(distributor)


def suits_reduction(formula: Formula) -> bool:
    """Whether the clauses are so few and wide that `cdp-2sat` should beat the other engines."""
    clauses = formula.clauses
    if formula.shown is not None or formula.xors or not 0 < len(clauses) <= 16384:
        return False
    if len(clauses.values) < 3.5 * len(clauses):
        return False
    bare = Formula(clauses, formula.variables) if formula.weights else formula
    return cdp.load(
        bare, None, {}, cdp.Arithmetic.EXACT, False, None, lambda: None
    ).favours_exclusion()
