from array import array
from collections.abc import Callable, Sequence
from typing import Any

_Tick = Callable[[float | None], None]
_Wide = tuple[float, float, int]

HOPELESS_RANK: int
EINSUM_SCRATCH_BYTES: int

def vector_widths() -> list[int]: ...
def wide_product(factors: array[int], /) -> _Wide: ...

class Underflow(ArithmeticError): ...

class Network:
    roles: bytes
    names: list[int]
    factors: bytes
    divisors: bytes
    doublings: int
    aliases: list[list[int]]
    cancellation: float
    has_symbols: bool
    has_negatives: bool
    entry_count: int
    def __init__(self, roles: Sequence[int], names: Sequence[int], /) -> None: ...
    def __len__(self) -> int: ...
    def append(self, indices: Sequence[int], entries: Sequence[int], symbolic: bool, /) -> None: ...
    def tensor(self, position: int, /) -> tuple[list[int], list[int], bool]: ...
    def bits(self, symbol_bits: array[float], /) -> float: ...
    def simplify(self, rules: Sequence[bool], tick: _Tick, /) -> None: ...
    def split_boxes(self) -> int: ...
    def take_parts(self, most: int, /) -> list[Network]: ...

class Encoder:
    def __init__(self, roles: bytearray, whole: int, stars: bool, /) -> None: ...
    def add_weights(self, numerators: array[int], denominators: array[int], /) -> None: ...
    def add_zero_boxes(self, values: array[int], offsets: array[int], tick: _Tick, /) -> None: ...
    def add_parities(self, values: array[int], offsets: array[int], tick: _Tick, /) -> None: ...
    def add_dense(self, legs: Sequence[int], entries: Any, symbolic: bool, /) -> None: ...
    def add_packed(
        self, values: array[int], offsets: array[int], places: array[int], tick: _Tick, /
    ) -> None: ...
    def finish(self) -> Network: ...

class Core:
    leaves: list[list[int]]
    origins: list[int]
    traffic_weight: float
    roles: bytes
    prefix_width: int
    def __init__(
        self, network: Network, fixed: Sequence[int], runs: float, tick: _Tick, /
    ) -> None: ...
    def __len__(self) -> int: ...
    def greedy_tree(self, order: Sequence[int], seed: int, tick: _Tick, /) -> Tree | None: ...
    def expanded(self, tree: Tree, /) -> bytes: ...

class Tree:
    pairs: list[list[int]]
    sliced: list[int]
    seconds: float
    operations: float
    width: int
    def __init__(
        self, core: Core, pairs: Sequence[Sequence[int]], sliced: Sequence[int], /
    ) -> None: ...
    def savings(self) -> list[float]: ...
    def best_slice(self, max_rank: int, /) -> int: ...
    def resliced(self, sliced: Sequence[int], /) -> Tree: ...
    def annealed(
        self, sweeps: int, hot: float, cold: float, max_rank: int, seed: int, tick: _Tick, /
    ) -> Tree: ...

class Program:
    levels: list[int]
    total_count: int
    arena_entries: int
    fusion_count: int
    def __init__(
        self,
        network: Network,
        pairs: array[int],
        sliced: Sequence[int],
        fixed: Sequence[int],
        open: Sequence[int],
        symbol_bits: array[float],
        many_passes: bool,
        cached_rank: int,
        threads: int,
        keep_rank: int,
        tick: _Tick,
        /,
    ) -> None: ...
    def __len__(self) -> int: ...
    def is_exact(self, op: int, /) -> bool: ...
    def shape(self, op: int, /) -> tuple[int, int, int]: ...

class Estimate:
    seconds_by_level: list[float]
    arithmetic_share: float
    big_integer_seconds: float
    big_integer_bytes: float
    roundings: float
    bits: float
    is_exact: bool
    def __init__(self, program: Program, /) -> None: ...

class Executor:
    ops_run: int
    seconds: list[float]
    def run(self, first: int, last: int, fixed: Sequence[int], tick: _Tick, /) -> None: ...

class DoubleExecutor(Executor):
    target_exponent: int
    def __init__(self, program: Program, is_complex: bool, vector_bytes: int, /) -> None: ...
    def use_floats(
        self,
        parts: array[float],
        exponents: array[int],
        absolute: bool,
        jitter: float,
        strict: bool,
        /,
    ) -> None: ...
    def run_rounding(
        self, up: bool, first: int, last: int, fixed: Sequence[int], tick: _Tick, /
    ) -> None: ...
    def use_residues(self, prime: int, symbols: Sequence[int], /) -> None: ...
    def collect_into(self, entries: Any, /) -> None: ...
    def take_totals(self) -> list[_Wide]: ...
    def take_scale(self) -> _Wide: ...

class SingleExecutor(DoubleExecutor): ...

class WideExecutor(Executor):
    def __init__(
        self, program: Program, parts: array[float], exponents: array[int], absolute: bool, /
    ) -> None: ...
    def take_totals(self) -> list[_Wide]: ...

class ObjectExecutor(Executor):
    def __init__(
        self, program: Program, symbols: Sequence[object], integer: Callable[[int], object], /
    ) -> None: ...
    def take_totals(self) -> list[Any]: ...

class Equation:
    def __init__(
        self,
        terms: Sequence[Sequence[int]],
        output: Sequence[int],
        dimensions: Sequence[int],
        is_complex: bool,
        is_single: bool,
        /,
    ) -> None: ...
    def greedy_tree(self, seed: int, tick: _Tick, /) -> EinsumTree | None: ...

class EinsumTree:
    sliced: list[int]
    slices: float
    seconds: float
    operations: float
    largest: float
    arena_bytes: int
    def __init__(self, equation: Equation, pairs: Sequence[Sequence[int]], /) -> None: ...
    def best_slice(self) -> int: ...
    def resliced(self, sliced: Sequence[int], /) -> EinsumTree: ...
    def annealed(
        self, sweeps: int, hot: float, cold: float, max_size: float, seed: int, tick: _Tick, /
    ) -> EinsumTree: ...
    def run(
        self,
        operands: tuple[Any, ...],
        result: Any,
        mantissa: float,
        exponent: int,
        threads: int,
        vector_bytes: int,
        tick: _Tick,
        /,
    ) -> bool: ...

_Step = tuple[int, tuple[int, ...], bool, float, int, float]
_Pauli = tuple[Sequence[int], str]
_Angle = tuple[float, float]

class Gates:
    qubits: int
    slack: float
    bytes: int
    def __init__(
        self,
        qubits: int,
        table: Sequence[tuple[int, int, int, list[_Step]]],
        words: array[int],
        numbers: array[float],
        slack: float,
        tick: _Tick,
        /,
    ) -> None: ...
    def __len__(self) -> int: ...
    def append(
        self,
        other: Gates,
        first: int,
        last: int,
        places: Sequence[int],
        inverse: bool,
        conjugate: bool,
        /,
    ) -> None: ...
    def common_ends(self, other: Gates, /) -> tuple[int, int]: ...
    def touched(self, first: int, last: int, /) -> list[int]: ...
    def fused(self, absorbs: bool, kept: Sequence[int], tick: _Tick, /) -> Blocks: ...

class Blocks:
    names: list[int]
    qubits: int
    rounding: float
    defect: float
    def __len__(self) -> int: ...
    def light_cone(self, qubits: Sequence[int], letters: str, tick: _Tick, /) -> Blocks: ...
    def absorbed(self, tick: _Tick, /) -> Blocks: ...
    def network(
        self, ket: str, ends: str, doubled: bool, jitter: float, tick: _Tick, /
    ) -> tuple[int, bytes, bytes, bytes, list[complex], list[int]]: ...
    bytes: int

class Stages:
    @staticmethod
    def of(blocks: Blocks, most_open: int, tick: _Tick, /) -> Stages: ...
    def __len__(self) -> int: ...
    def open(self, stage: int, /) -> list[int]: ...
    def prefix(self, stage: int, /) -> Blocks: ...
    def permuted(self, stage: int, strings: list[str], tick: _Tick, /) -> list[str]: ...

class _State:
    def expectations(self, paulis: Sequence[_Pauli], tick: _Tick, /) -> list[float]: ...
    def samples(
        self, count: int, pattern: str, columns: Sequence[int], seed: int, tick: _Tick, /
    ) -> str: ...

class StateVector(_State):
    @staticmethod
    def seconds(blocks: Blocks, /) -> float: ...
    @staticmethod
    def of(
        blocks: Blocks,
        ket: str,
        threads: int,
        vector_bytes: int,
        cached_qubits: int,
        tick: _Tick,
        /,
    ) -> StateVector: ...
    def amplitudes(self, patterns: Sequence[str], tick: _Tick, /) -> list[complex]: ...
    def rest(self, tick: _Tick, /) -> float: ...

class Compression(_State):
    spent: float
    done: float
    forecast: float
    widest_bond: int
    error: float
    def __init__(
        self,
        blocks: Blocks,
        ket: str,
        bra: str,
        tolerance: float,
        memory: float,
        vector_bytes: int,
        /,
    ) -> None: ...
    def advance(self, seconds: float, tick: _Tick, /) -> bool: ...
    def amplitude(self, tick: _Tick, /) -> tuple[float, float]: ...
    def amplitudes(self, patterns: Sequence[str], tick: _Tick, /) -> list[complex]: ...

class CliffordReduction(_State):
    spent: float
    done: float
    fits: bool
    magic_count: int
    error: float
    scalar: tuple[bool, int, _Angle]
    def __init__(self, gates: Gates, ket: str, memory: float, /) -> None: ...
    @staticmethod
    def magic_steps(gates: Gates, tick: _Tick, /) -> tuple[float, float]: ...
    def advance(self, seconds: float, tick: _Tick, /) -> bool: ...
    def closed(self, bra: str, tick: _Tick, /) -> CliffordReduction: ...
    def decomposition_seconds(self, tick: _Tick, /) -> float: ...
    def decomposed(
        self, threads: int, tick: _Tick, /
    ) -> list[tuple[list[tuple[int, int]], int]]: ...
    def vertices(self) -> list[tuple[int, bool, int, _Angle, list[int]]]: ...
