"""Worst-case bounds on exact counting, computed from their formulas.

All are O*: they leave out polynomial factors, and say little about the time that a solver takes.

>>> round(break_even_density(), 4), round(break_even_density(dubois_base(5)), 3)
(2.2503, 2.17)
>>> formula_bounds([[1, 2, 3, 4], [-1, 4, 5, 6], [-2, -5, 7, 8]])[0].formula
'1.174^L'
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from operator import attrgetter
from types import MappingProxyType

from tnsat._formats.formulae import FormulaSource, as_formula
from tnsat._formats.read import read
from tnsat._formats.source import Path
from tnsat._model.arguments import typed
from tnsat._model.circuit import Circuit
from tnsat._model.errors import InputError
from tnsat._zh.reduction import diagram_to_two_sat, distinct_literals, without_parities

__all__ = [
    "WILLIAMS_DENSITIES",
    "Bound",
    "break_even_degree",
    "break_even_density",
    "circuit_bounds",
    "density_base",
    "dubois_base",
    "formula_bounds",
    "gate_base",
    "three_sat_base",
]

_WAHLSTROM = 1.2377  # #2SAT, by variables
_WANG_GU = 1.1740  # #2SAT, by clauses
_KUTZKOV = 1.6423  # #3SAT, by variables
_ZHOU = 1.4142  # #3SAT, by clauses

WILLIAMS_DENSITIES = MappingProxyType({7: 0.968, 8: 1.106, 9: 1.207})
"""By width, the density below which the paper says that it beats Williams's average-case bound.

These alone are quoted, not computed.
"""


@dataclass(frozen=True, kw_only=True)
class Bound:
    """A bound of 2^`log2` steps. `new` says that it is the paper's, and not an earlier one."""

    name: str
    formula: str
    log2: float
    new: bool


def _bound(name: str, base: float, symbol: str, exponent: int, new: bool = False) -> Bound:
    text = f"{round(base, 4):g}^{symbol}"
    return Bound(name=name, formula=text, log2=exponent * math.log2(base), new=new)


@typed
def density_base(density: float) -> float:
    """The base of algorithm 3's bound in n, with `density` wide clauses a variable."""
    return math.pow(_WAHLSTROM, 1 + density)


@typed
def break_even_density(base: float = 2.0) -> float:
    """The density below which 1.2377^(n + m) is less than `base`^n."""
    return math.log(base, _WAHLSTROM) - 1


@typed
def break_even_degree(base: float = 2.0) -> float:
    """The number of literals a variable below which 1.174^L is less than `base`^n."""
    return math.log(base, _WANG_GU)


@typed
def three_sat_base(density: float | Fraction) -> float:
    """The base of algorithm 4's bound in n, with `density` 3-clauses a variable."""
    # The margin keeps a float just above a third, as 7/3 is, on the step that was meant.
    degree = math.ceil(3 * density - 1e-12)
    unbranched = math.prod(2 * i / (2 * i + 1) for i in range(3, degree + 1))
    return math.pow(2, 1 - unbranched) * math.pow(density_base(2 / 3), unbranched)


@typed
def dubois_base(width: int) -> float:
    """The base of Dubois's bound for clauses of `width` k: the root of c^k = c^(k−1) + … + 1."""
    if width < 1:
        raise InputError(f"the width must be at least 1, not {width}")
    if width == 1:
        return 1.0
    root = 2.0
    for _ in range(200):
        root = 2 - root**-width  # The same equation times (c − 1) / c^k; a contraction near 2.
    return root


@typed
def gate_base(controls: int = 1) -> float:
    """The base of the bound in G, for G gates among H and phases with up to `controls` controls."""
    return _WANG_GU ** (max(controls, 1) + 1)


@typed
def formula_bounds(source: FormulaSource, *, width: int | None = None) -> list[Bound]:
    """The bounds that hold for a formula, best first; in a tie, earlier work comes first.

    Parities count as clauses of three literals. Repeated literals, tautologies and variables that
    occur nowhere do not count. Only enumeration bounds a projected count. With `width`, the
    earlier bounds are worked out as if no clause were wider, as the paper's survey does.
    """
    formula = without_parities(as_formula(source))
    used: set[int] = set()
    widths = []
    for clause in filter(None, map(distinct_literals, formula.clauses)):
        used.update(map(abs, clause))
        widths.append(len(clause))
    n, m, wide = len(used), len(widths), sum(k >= 3 for k in widths)
    widest = max(chain([1], widths))
    k = widest if width is None else width
    found = [_bound("enumeration", 2, "n", n)]
    if formula.shown is not None:
        return found
    found.append(_bound("Dubois", dubois_base(k), "n", n))
    if k <= 2:
        found += [_bound("Wahlström", _WAHLSTROM, "n", n), _bound("Wang and Gu", _WANG_GU, "m", m)]
    if k <= 3:
        found += [_bound("Kutzkov", _KUTZKOV, "n", n), _bound("Zhou", _ZHOU, "m", m)]
    found.append(_bound("algorithm 3 by variables", _WAHLSTROM, "(n+m3)", n + wide, new=True))
    found.append(_bound("algorithm 3 by literals", _WANG_GU, "L", sum(widths), new=True))
    if widest == 3:
        found.append(_bound("algorithm 4", three_sat_base(Fraction(wide, n)), "n", n, new=True))
    return sorted(found, key=attrgetter("log2"))


def _most_controls(circuit: Circuit) -> int | None:
    """The most controls on a gate, if every gate is an H or one phase; else None."""
    most = 0
    for gate in circuit.gates:
        steps = [(kind, controls) for kind, controls, *_ in gate.primitives()]
        joining = [(kind, len(wires)) for kind, wires in steps if kind != "phase" or len(wires) > 1]
        match joining:
            case [] | [("h", 0)]:
                continue
            case [("phase", wires)]:
                most = max(most, wires - 1)
            case _:
                return None
    return most


def circuit_bounds(source: Circuit | Path) -> list[Bound]:
    """The bounds on computing ⟨+|U|+⟩, best first. n and m are those of the circuit's 2SAT form.

    The bound in the number of gates G is given only if each gate is an H or a controlled phase.
    """
    from tnsat._zh.from_circuit import circuit_diagram

    circuit = source if isinstance(source, Circuit) else read(source)
    if not isinstance(circuit, Circuit):
        raise InputError("is a formula, not a circuit: use formula_bounds", str(source))
    clauses = diagram_to_two_sat(circuit_diagram(circuit, "+", "+")).clauses
    found = [
        _bound("state vector", 2, "q", circuit.qubits),
        _bound("2SAT by clauses", _WANG_GU, "m", len(clauses), new=True),
        _bound("2SAT by variables", _WAHLSTROM, "n", len(set(map(abs, clauses.values))), new=True),
    ]
    if (controls := _most_controls(circuit)) is not None:
        found.append(
            _bound("2SAT by gates", gate_base(controls), "G", len(circuit.gates), new=True)
        )
    return sorted(found, key=attrgetter("log2"))
