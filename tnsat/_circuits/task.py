"""Checks what is asked of a circuit, races the methods for it, and gives the values one type."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from tnsat._circuits.bras import Bras
from tnsat._circuits.methods.gates import native_gates
from tnsat._circuits.methods.network import loading_seconds, network_method
from tnsat._circuits.methods.race import Race
from tnsat._circuits.opinions import Patience, sharpest
from tnsat._circuits.values import Amplitudes, Answer, Final, NativeMethods
from tnsat._formats.source import Path
from tnsat._model.arguments import bad_value
from tnsat._model.budget import Budget
from tnsat._model.circuit import Circuit, gate_count, starting_state
from tnsat._model.engines import check_engine
from tnsat._model.errors import InputError, option
from tnsat._model.pace import Pace
from tnsat._model.result import Result
from tnsat._native import tensor as native
from tnsat._numbers.cyclotomic import Cyclotomic, Exact
from tnsat._numbers.widefloat import WideFloat, narrowed_error

if TYPE_CHECKING:
    from tnsat._circuits.path_sums import PathSumPlan

PRECISIONS = ("double", "single")

_PATH_SUM_SECONDS = 60e-6  # For each gate, to make the diagrams and give them first plans.


def checked_tolerance(tolerance: float | None) -> float:
    if tolerance is not None and not 0 <= tolerance < math.inf:
        raise bad_value("tolerance", "an absolute error of 0 or more", tolerance)
    return tolerance or 0.0


@dataclass(frozen=True)
class AmplitudeTask:
    """`ket` has a letter for each qubit. `planning` holds options for `Contraction`."""

    ket: str
    budget: Budget
    engine: str = "auto"
    exact: bool = False
    precision: str = "double"
    tolerance: float = 0.0
    cluster: Any = None
    checkpoint: Path | None = None
    planning: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_engine(self.engine)
        if self.precision not in PRECISIONS:
            raise InputError(f"precision must be double or single, not {self.precision!r}")
        given = [name for name, value in self.planning.items() if value is not None]
        if self.precision == "single":
            if self.exact:
                both = f"{option('exact', True)} and {option('precision', 'single')}"
                raise InputError(f"{both} rule each other out")
            given.append("precision single")
        if given and self.engine.startswith("cdp"):
            raise InputError(f"--{given[0]} is for the tensor engine, not for {self.engine}")

    def run(self, circuit: Circuit, bras: Bras) -> Answer:
        if not bras.count:
            return []
        is_search = self.engine.startswith("cdp")
        # Stored files and other machines belong to the path sum.
        given = (self.cluster, self.checkpoint, *self.planning.values())
        if not is_search and circuit.qubits and all(x is None for x in given):
            patience = Patience(self.budget.progress)
            task = replace(self, budget=replace(self.budget, progress=patience))
            race = task.race(circuit, native_gates(circuit, self.budget), bras, patience)
            return sharpest(race, circuit, self.tolerance, self.budget, patience)
        from tnsat._circuits.path_sums import PathSumPlan, search_values

        if is_search:
            return _for_each(bras, search_values(self, circuit, bras.distinct))
        return _for_each(bras, PathSumPlan(self, circuit, bras.distinct, math.inf).run())

    def race(
        self, circuit: Circuit, gates: native.Gates, bras: Bras, patience: Patience | None = None
    ) -> Race[Answer]:
        """The gates have the same amplitudes as the circuit."""
        ket = starting_state(circuit, self.ket)
        others = NativeMethods(gates, ket, bras, self.budget, self.exact, self.tolerance)

        def build() -> PathSumPlan:
            from tnsat._circuits.path_sums import PathSumPlan

            rival = (patience and patience.seconds) or others.certain_seconds
            return PathSumPlan(self, circuit, bras.distinct, rival)

        def finish(plan: PathSumPlan) -> Answer:
            return _for_each(bras, plan.run())

        size = gate_count(circuit) + circuit.qubits / 10
        setup = loading_seconds() + 1e-3 + _PATH_SUM_SECONDS * size + bras.seconds
        return Race([*others.all(), network_method(setup, build, finish)], self.budget)


def _for_each(bras: Bras, results: list[Result]) -> Final:
    by_bra = dict(zip(bras.distinct, results, strict=True))
    return Final(by_bra[bra] for bra in bras.listed())


def results_of(answer: Answer, exact: bool, budget: Budget) -> list[Result]:
    seconds = budget.elapsed
    if isinstance(answer, Amplitudes):
        return answer.results(seconds)
    return [_finished(x, exact, seconds) for x in Pace(budget, "contracting").over_many(answer)]


def _finished(result: Result, exact: bool, seconds: float) -> Result:
    value, error = result.value, result.error
    if exact:
        assert isinstance(value, Exact)
        value = Cyclotomic() + value
    elif not (isinstance(value, complex) and isinstance(error, float) and error):
        wide = WideFloat.of(value)
        value = WideFloat(complex(wide.mantissa), wide.exponent).narrowed()
        error = narrowed_error(max(WideFloat.of(error), abs(wide) * 2.0**-52))
    return Result(
        value=value,
        exact=exact,
        engine=result.engine,
        error=error,
        seconds=seconds,
        cost=result.cost,
    )
