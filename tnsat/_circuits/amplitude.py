"""The entry points for amplitudes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from tnsat._circuits.bras import Bras
from tnsat._circuits.task import PRECISIONS, AmplitudeTask, checked_tolerance, results_of
from tnsat._formats.read import read_file
from tnsat._formats.source import Path, is_file, name_of
from tnsat._model.arguments import entry_point
from tnsat._model.budget import Budget, Progress
from tnsat._model.circuit import Circuit
from tnsat._model.errors import InputError
from tnsat._model.literals import described
from tnsat._model.result import Result
from tnsat._model.states import product_state

if TYPE_CHECKING:
    from tnsat._tensor.contraction import Contraction


def as_circuit(
    source: Any, *, format: str | None = None, budget: Budget | None = None, name: str = "source"
) -> Circuit:
    """A `Circuit` from a file, from OpenQASM text, or from another library's circuit."""
    found = source
    if is_file(source):
        found = read_file(source, format, budget)[0]
        if not isinstance(found, Circuit):
            raise InputError("is a formula, not a circuit: ask for its count", name_of(source))
    elif not isinstance(source, Circuit):
        from tnsat._formats.circuits.foreign import foreign_circuit

        found = foreign_circuit(source, budget)
    if isinstance(found, Circuit):
        return found
    if hasattr(source, "clauses"):
        raise InputError(f"`{name}` is a formula, not a circuit: ask for its count")
    kinds = "a path, a file object, OpenQASM text, or a circuit of tnsat, Qiskit, Cirq, pytket"
    raise InputError(f"`{name}` must be {kinds} or quimb, not {described(source)}")


@entry_point
def amplitude(
    source: Any,
    *,
    bra: str = "+",
    ket: str = "+",
    engine: str = "auto",
    exact: bool = False,
    precision: str = "double",
    tolerance: float | None = None,
    format: str | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    timeout: float | None = None,
    seed: int = 0,
    progress: Progress | bool | None = None,
    cluster: Any = None,
    checkpoint: Path | None = None,
    plan: Path | None = None,
    optimizer: Any = None,
) -> Result:
    """⟨bra|U|ket⟩, global phase included, for a file, OpenQASM text or a circuit object.

    The object may be a `Circuit`, or one of Qiskit, Cirq, pytket or quimb.
    A state has one of `01+-` for each qubit, qubit 0 first, or a single one for all. The value is
    a `complex`, or a `WideFloat` below that type's range, with an estimate of its `error`. With
    `exact`, a Clifford+T circuit gives a `Cyclotomic`. `precision="single"` contracts in complex64.
    `tolerance` is an absolute error that compression may add, and `error` includes it.

    `plan` and `optimizer` belong to the tensor engine.
    Raises `InputError` for bad input, and `LimitError` past `timeout` seconds or `memory`.

    >>> bell = Circuit(2).h(0).cx(0, 1)
    >>> f"{amplitude(bell, bra='11', ket='0').value:.4f}"
    '0.7071+0.0000j'
    >>> amplitude(bell, bra="01", ket="0", exact=True).value == 0
    True
    """
    budget = Budget.of(threads, memory, timeout, seed, progress)
    return circuit_amplitude(
        as_circuit(source, format=format, budget=budget),
        bra,
        ket,
        budget,
        engine=engine,
        exact=exact,
        precision=precision,
        tolerance=tolerance,
        cluster=cluster,
        checkpoint=checkpoint,
        plan=plan,
        optimizer=optimizer,
    )


@entry_point
def amplitudes(
    source: Any,
    bras: str | Iterable[str],
    *,
    ket: str = "+",
    engine: str = "auto",
    exact: bool = False,
    precision: str = "double",
    tolerance: float | None = None,
    format: str | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    timeout: float | None = None,
    seed: int = 0,
    progress: Progress | bool | None = None,
) -> list[Result]:
    """The `amplitude` for each bra, in order, from one plan and with their common work shared.

    A `*` in a bra leaves that qubit open: it stands for 0 and then 1, the first changing slowest.

    >>> [round(abs(r.value) ** 2, 9) for r in amplitudes(Circuit(2).h(0).cx(0, 1), "**", ket="0")]
    [0.5, 0.0, 0.0, 0.5]
    """
    budget = Budget.of(threads, memory, timeout, seed, progress)
    circuit = as_circuit(source, format=format, budget=budget)
    if not isinstance(bras, Iterable) or isinstance(bras, bytes):
        raise InputError(f"`bras` must be a list of strings, not {described(bras)}")
    ket = product_state(ket, circuit.qubits, "ket")
    task = AmplitudeTask(ket, budget, engine, exact, precision, checked_tolerance(tolerance))
    patterns = Bras([bras] if isinstance(bras, str) else bras, circuit.qubits, budget)
    return results_of(task.run(circuit, patterns), exact, budget)


def amplitude_contraction(
    circuit: Circuit,
    bra: str,
    ket: str,
    budget: Budget,
    *,
    exact: bool = False,
    single: bool = False,
    **options: Any,
) -> Contraction:
    """The cheapest of the contractions that give the amplitude. `options` go to `Contraction`."""
    from tnsat._circuits.path_sums import contraction

    bra, ket = product_state(bra, circuit.qubits, "bra"), product_state(ket, circuit.qubits, "ket")
    task = AmplitudeTask(ket, budget, exact=exact, precision=PRECISIONS[single], planning=options)
    return contraction(task, circuit, bra)


def circuit_amplitude(
    circuit: Circuit,
    bra: str,
    ket: str,
    budget: Budget,
    *,
    engine: str = "auto",
    exact: bool = False,
    precision: str = "double",
    tolerance: float | None = None,
    cluster: Any = None,
    checkpoint: Path | None = None,
    **planning: Any,
) -> Result:
    """`amplitude`, for a circuit that has been read and a clock that is running."""
    bra, ket = product_state(bra, circuit.qubits, "bra"), product_state(ket, circuit.qubits, "ket")
    allowed = checked_tolerance(tolerance)
    task = AmplitudeTask(
        ket, budget, engine, exact, precision, allowed, cluster, checkpoint, planning
    )
    return results_of(task.run(circuit, Bras([bra], circuit.qubits, budget)), exact, budget)[0]
