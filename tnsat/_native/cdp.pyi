from array import array
from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from typing import Any

from tnsat._model.formula import Formula

_Tick = Callable[[], None]

class Arithmetic(Enum):
    EXACT = 0
    BOUNDED = 1
    ESTIMATED = 2

class Engine(Enum):
    PLAIN = 0
    TWO_SAT = 1
    THREE_SAT = 2

class Method(Enum):
    COMPONENTS = 0
    EXCLUSION = 1
    FAILURES = 2
    EFFECT = 3
    SHORTEST_CLAUSE = 4
    LOOKAHEAD = 5

class Number:
    @staticmethod
    def of_exact(parts: Sequence[str], /) -> Number:
        """From the four integer coefficients of 1, ω, ω² and ω³, in hexadecimal."""
    @staticmethod
    def of_rounded(parts: Sequence[float], exponent: int, arithmetic: Arithmetic, /) -> Number:
        """From the high and low halves of the real part, then those of the imaginary part."""
    @staticmethod
    def of_floats(parts: Sequence[float], exponent: int, /) -> Number:
        """From what `floats` gave."""
    def floats(self) -> tuple[list[float], int]:
        """All of a number that is not exact: three doubles under a bound, six under an estimate."""
    def __add__(self, other: Number, /) -> Number: ...
    def __mul__(self, other: Number, /) -> Number: ...
    @property
    def is_exact(self) -> bool: ...
    def exact(self) -> list[str]: ...
    def rounded(self) -> tuple[float, float, float, int]:
        """The real part, the imaginary part, the error, and the binary exponent of all three."""

class Options:
    """Besides these, a flag for each technique."""

    engine: Engine
    memory: int
    threads: int
    is_restless: bool
    rewriting_seconds: float
    gauss: bool
    dpll: bool
    def contract_narrow_components(self, memory: int, is_eager: bool, /) -> None: ...

class Problem:
    @property
    def denominator(self) -> Number:
        """What the word-size weights were multiplied by to make them integers."""
    def favours_exclusion(self) -> bool: ...
    def start(self, options: Options, tick: _Tick, /) -> CountingJob:
        """Simplify and prepare the search, which uses the problem up."""
    def start_dpll(self, options: Options, tick: _Tick, /) -> DpllJob | None:
        """The same for plain DPLL. None if the problem is too large for it, or too easy."""

class Job:
    def advance(self, seconds: float, threads: int, tick: _Tick, /) -> Number | None:
        """`tick` may not look at the job, which other threads are changing."""
    @property
    def method(self) -> Method: ...
    @property
    def engine(self) -> Engine: ...
    @property
    def factor(self) -> Number:
        """What simplifying has taken out of the problem."""
    @property
    def done(self) -> float: ...
    def statistics(self) -> dict[str, int]: ...

class DpllJob(Job):
    def estimate(self, effort: int, seed: int, tick: _Tick, /) -> float:
        """The work of the whole count, from a sample that takes about `effort` of it."""
    def choose(self) -> None:
        """Settle on the best rule so far, as `advance` does."""
    @property
    def work(self) -> int:
        """The work done since the last sample."""

class CountingJob(Job):
    def forget(self) -> None:
        """Start the search with components again as it was, which frees its cache."""
    def graph(self) -> tuple[int, list[tuple[int, int]]]:
        """The number of variables left to search, and the edges between them."""
    def offer(
        self,
        bags: Sequence[Sequence[int]],
        edges: Sequence[tuple[int, int]],
        margin: float,
        tick: _Tick,
        /,
    ) -> bool:
        """Start again along this tree decomposition, if it lowers `cost` by more than `margin`."""
    @property
    def variables(self) -> int: ...
    @property
    def literals(self) -> int: ...
    @property
    def cost(self) -> float | None:
        """log2 of the assignments of all bags; None if no decomposition is followed."""

class CubeJob(Job):
    def assign(self, cubes: Sequence[tuple[Sequence[int], float]], /) -> None:
        """Cubes with their shares of the work. `advance` then gives the sum of their values."""
    def hand_back(self) -> list[tuple[list[int], float]]:
        """Take out of that sum the cubes that are not begun, and a piece of each that is."""

def describe(job: Job, /) -> dict[str, Any]:
    """The problem that an unfinished job counts, as the first arguments of `cube_job`."""

def cube_job(
    variables: int,
    clauses: Sequence[Sequence[int]],
    existential: Sequence[int],
    weights: Mapping[int, tuple[Number, Number]],
    order: Sequence[int],
    depths: Sequence[int],
    width: int,
    method: Method,
    options: Options,
    tick: _Tick,
) -> CubeJob:
    """Raises `ValueError` if these do not go together. So does `assign`."""

def load(
    formula: Formula,
    projected: array[int] | None,
    large: Mapping[int, tuple[Number, Number]],
    arithmetic: Arithmetic,
    gauss: bool,
    trace: Trace | None,
    tick: _Tick,
    /,
) -> Problem:
    """`large` has both weights of each projected variable with one in `formula.weights.large`."""

class LiteralWeights:
    factor: Number
    denominator: Number

def load_weights(
    formula: Formula,
    projected: array[int] | None,
    large: Mapping[int, tuple[Number, Number]],
    arithmetic: Arithmetic,
    tick: _Tick,
    /,
) -> LiteralWeights: ...

class Trace:
    """It must outlive the counts that are given it."""

    def __init__(self, variables: int, memory: int, /) -> None: ...
    def finish(self, value: Number, shown: array[int] | None, tick: _Tick, /) -> Nnf:
        """`shown` ascends, here and below."""

class NnfFault(Exception):
    """Its arguments are the cause and the line."""

class Nnf:
    variables: int
    counted: list[int]
    nodes: int
    edges: int
    size: int
    @staticmethod
    def read(
        text: str,
        variables: int | None,
        shown: array[int] | None,
        most_variables: int,
        memory: int,
        tick: _Tick,
        /,
    ) -> Nnf: ...
    def write(self, write: Callable[[bytes], object], tick: _Tick, /) -> None: ...
    def renamed(
        self,
        images: Sequence[int],
        always: int,
        shown: array[int] | None,
        memory: int,
        tick: _Tick,
        /,
    ) -> Nnf: ...
    def residue(self, weights: array[int], tick: _Tick, /) -> int:
        """Modulo 2^61 − 1. The weights are those of −1, 1, −2, 2 and so on."""
    def best(
        self, weights: LiteralWeights, assumed: Sequence[int], tick: _Tick, /
    ) -> tuple[list[int], int] | None: ...

class Random:
    def __init__(self, seed: int, /) -> None: ...

class Evaluation:
    def __init__(
        self, nnf: Nnf, weights: LiteralWeights, assumed: Sequence[int], memory: int, tick: _Tick, /
    ) -> None: ...
    def values(
        self, assumed: Sequence[int], with_marginals: bool, tick: _Tick, /
    ) -> list[int | tuple[float, float, float, int] | Number]:
        """The total, and then the values under v and −v for each counted variable."""
    def sample(self, count: int, random: Random, as_text: bool, tick: _Tick, /) -> Any: ...

class Enumeration:
    def __init__(self, nnf: Nnf, assumed: Sequence[int], /) -> None: ...
    def next(self, nnf: Nnf, count: int, /) -> list[list[int]]: ...

class Simulation:
    seconds: float
    done: float
    def __init__(
        self, inputs: int, gates: Sequence[tuple[int, int, int]], counted: Sequence[int], /
    ) -> None: ...
    def advance(self, seconds: float, tick: _Tick, /) -> bool: ...
    def counts(self) -> list[int]: ...
