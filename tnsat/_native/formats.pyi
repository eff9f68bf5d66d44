from array import array
from collections.abc import Callable

class Fault(Exception):
    """Its arguments are the kind, the line, and the first word that cannot be read."""

class ScannedRows:
    highest: int
    def move_onto(self, values: array[int], offsets: array[int], /) -> None: ...

class WeightTable:
    given: int
    negations: bool
    variables: int
    def complement(self, cachet: bool, variables: int, /) -> list[int]: ...
    def line_of(self, literal: int, /) -> int: ...
    def take_deferred(self) -> list[tuple[int, str, int]]: ...
    def move_onto(self, numerators: array[int], denominators: array[int], /) -> None: ...

class Scanner:
    clauses: ScannedRows
    xors: ScannedRows
    weights: WeightTable
    first_lines: list[int]
    zero_after_w: bool
    def __init__(self, variables: int, wanted: list[bool], room: int, /) -> None: ...
    def feed(self, block: str, tick: Callable[[], object], /) -> None: ...
    def close_row(self) -> int: ...
    def take_directives(self) -> list[tuple[int, str, int]]: ...

class PlainCircuit:
    qubits: int
    gates: int
    slack: float
    types: int
    measured: int
    first_measurement_line: int
    def move_onto(self, words: array[int], numbers: array[float], /) -> None: ...

class PlainRules:
    def __init__(
        self,
        gates: list[tuple[str, int, int, int]],
        most_qubits: int,
        most_gates: int,
        most_bytes: int,
        /,
    ) -> None: ...

def read_qasm(
    reserved: list[str], text: str, rules: PlainRules, tick: Callable[[], object], /
) -> PlainCircuit | None: ...
def read_qsim(
    text: str, rules: PlainRules, tick: Callable[[], object], /
) -> PlainCircuit | None: ...
def amplitude_lines(
    pattern: str,
    first: int,
    values: list[complex],
    place: int,
    joints: tuple[str, str, str, str],
    /,
) -> str: ...
