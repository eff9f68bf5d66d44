"""Amplitudes from a circuit's path sum: by contraction, or by search."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from tnsat._circuits.bras import bra_bytes, common_bra, output_bits
from tnsat._circuits.noise import with_matrix_noise
from tnsat._model.circuit import Circuit, starting_state
from tnsat._model.log import explain
from tnsat._model.pace import Pace
from tnsat._model.result import Result
from tnsat._zh.from_circuit import circuit_pace, circuit_sum

if TYPE_CHECKING:
    from tnsat._circuits.task import AmplitudeTask
    from tnsat._tensor.contraction import Contraction

_BYTES_PER_OUTPUT = 24  # of a bra, in the lists of bits that the contraction is given


def contraction(task: AmplitudeTask, circuit: Circuit, bra: str, **options: Any) -> Contraction:
    from tnsat._circuits.candidates import best_contraction

    pace = circuit_pace(task.budget)
    outputs = len(bra) - sum(map(bra.count, "01+-"))
    pace.hold(options.get("runs", 0) * (bra_bytes(len(bra)) + _BYTES_PER_OUTPUT * outputs))
    return best_contraction(
        circuit_sum(circuit, bra, task.ket, rounded=not task.exact, pace=pace),
        circuit.qubits,
        pace,
        exact=task.exact,
        single=task.precision == "single",
        identity=partial(_identity, task, circuit, bra),
        **task.planning,
        **options,
    )


def _identity(task: AmplitudeTask, circuit: Circuit, bra: str) -> str:
    from tnsat._tensor.storage.identity import circuit_hash

    ket = starting_state(circuit, task.ket)
    return circuit_hash(circuit, bra, ket, task.exact, circuit_pace(task.budget))


def _distributed(task: AmplitudeTask) -> Any:
    if task.cluster is None and task.checkpoint is None:
        return None
    from tnsat._cluster.distributed_run import DistributedRun

    return DistributedRun(cluster=task.cluster, checkpoint=task.checkpoint)


class PathSumPlan:
    """One plan for some distinct bras, or a plan for the first if each is better taken alone.

    `rival` is the time within which another method is sure to answer.
    """

    def __init__(
        self, task: AmplitudeTask, circuit: Circuit, bras: list[str], rival: float
    ) -> None:
        self._task, self._circuit, self._bras, self._rival = task, circuit, bras, rival
        self._distributed = _distributed(task)
        self._common = common_bra(bras, circuit_pace(task.budget))
        self._is_shared, self._setup = len(bras) > 1, 0.0
        if not self._is_shared:
            self._plan = self._alone(bras[0])
            return
        started = task.budget.elapsed
        shared = contraction(task, circuit, self._common, fixed=True, runs=len(bras), rival=rival)
        self._plan, self._setup = shared, task.budget.elapsed - started
        if min(shared.seconds, rival) > self._setup * len(bras):
            # A fixed bra lets the rewrites go further, at times all the way.
            first = self._alone(bras[0])
            if (self._setup + first.seconds) * len(bras) < shared.seconds:
                # First plans are rough, so the shared one gets its chance.
                shared.improve(0.1 * min(rival, (self._setup + first.seconds) * len(bras)))
                first.improve(0.1 * min(rival, first.seconds, shared.seconds))
            if (self._setup + first.seconds) * len(bras) < shared.seconds:
                explain("%d bras: contracting each alone, which is planned to be faster", len(bras))
                self._plan, self._is_shared = first, False
                return
        explain("%d bras: one plan for all, about %.3g s", len(bras), shared.seconds)

    def _alone(self, bra: str) -> Contraction:
        return contraction(self._task, self._circuit, bra, rival=self._rival)

    @property
    def seconds(self) -> float:
        seconds = self._plan.seconds
        return seconds if self._is_shared else (seconds + self._setup) * len(self._bras)

    def improve(self, at_most: float) -> None:
        self._plan.improve(at_most)

    def _values(self) -> list[Result]:
        if not self._is_shared:
            first = self._plan.run(self._distributed)
            return [first, *(self._alone(bra).run() for bra in self._bras[1:])]
        bras = circuit_pace(self._task.budget).over(self._bras)
        return self._plan.at([output_bits(bra, self._common) for bra in bras])

    def run(self) -> list[Result]:
        def values(version: Circuit) -> list[Result]:
            if version is self._circuit:
                return self._values()
            return PathSumPlan(_unstored(self._task), version, self._bras, self._rival)._values()

        return with_matrix_noise(self._circuit, values, Pace(self._task.budget, "contracting"))


def _unstored(task: AmplitudeTask) -> AmplitudeTask:
    """A checkpoint and a saved plan belong to the circuit as it was given."""
    return replace(task, checkpoint=None, planning={})


def _searched(task: AmplitudeTask, circuit: Circuit, bra: str) -> Result:
    from tnsat._circuits.search import searched

    run, pace = _distributed(task), circuit_pace(task.budget)
    path_sum = circuit_sum(circuit, bra, task.ket, pace=pace)
    if run is None:
        return searched(path_sum, pace, task.engine, task.exact)
    from tnsat._cluster.distributed_search import DistributedSearch

    identity = partial(_identity, task, circuit, bra)
    with DistributedSearch(run, identity, task.engine, task.exact, task.budget) as cubes:
        result = cubes.result or searched(path_sum, pace, task.engine, task.exact, cubes)
        cubes.finish(result)
        return result


def search_values(task: AmplitudeTask, circuit: Circuit, bras: list[str]) -> list[Result]:
    def values(version: Circuit) -> list[Result]:
        own = task if version is circuit else _unstored(task)
        return [_searched(own, version, bra) for bra in bras]

    return with_matrix_noise(circuit, values, Pace(task.budget, "contracting"))
