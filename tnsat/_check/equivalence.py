"""The verdict on whether two circuits are equal."""

from __future__ import annotations

import cmath
import math
from fractions import Fraction
from typing import Any

from tnsat._check.report import Finding, Outcome, Report, verdict_of
from tnsat._circuits.amplitude import as_circuit
from tnsat._circuits.equivalence import SEEN_QUBITS, Difference, difference
from tnsat._formats.agreement import TOLERANCE
from tnsat._model.budget import Budget
from tnsat._model.circuit import counted
from tnsat._model.engines import check_engine
from tnsat._model.errors import LimitError
from tnsat._model.result import Result
from tnsat._numbers.widefloat import WideFloat

_LARGEST_DIVISOR = 1024


def _phase_text(radians: float, doubt: float) -> str:
    near = Fraction(radians / math.pi).limit_denominator(_LARGEST_DIVISOR)
    if abs(near * math.pi - radians) > min(doubt, 1e-9):
        return f"exp({radians:.12g}*i)"
    top = "" if abs(near.numerator) == 1 or abs(near) == 1 else f"{abs(near.numerator)}*"
    bottom = f"/{near.denominator}" if near.denominator > 1 else ""
    return f"exp({'-' * (-1 < near < 0)}{top}i*pi{bottom})"


def _judged(found: Difference, tolerance: float) -> tuple[Outcome, str, str]:
    """The outcome, the relation between the circuits, and how that is known."""
    is_certain = not found.resolution
    if found.distance > found.resolution + (0 if is_certain else tolerance):
        return (
            "disagree",
            "different",
            f"by about {found.distance:.2g}, as a root mean square over states",
        )
    if is_certain:
        how = "proved in exact arithmetic" if found.qubits else "they have the same gates"
    else:
        how = (
            f"to within {found.distance + found.resolution:.2g}, as a root mean square over states"
        )
        if found.qubits > SEEN_QUBITS:
            how += f"; a difference on a few of the 2^{found.qubits} basis states might not show"
    radians = cmath.phase(complex(WideFloat.of(found.overlap.value)))
    doubt = float(WideFloat.of(found.overlap.error)) + 1e-15
    if abs(radians) <= doubt + tolerance * (not is_certain):
        return "agree", "equal", how
    phase = _phase_text(radians, doubt + 1e-12)
    return "agree", f"equal up to the phase {phase}", f"the first is the second times that; {how}"


def check_equal(
    first: Any,
    second: Any,
    format: str | None,
    engine: str,
    tolerance: float | None,
    budget: Budget,
) -> Report:
    """The one finding's `answer` is the relation between the circuits."""
    check_engine(engine, ("auto", "tensor"))
    outcome: Outcome
    result: Result | None = None
    try:
        other = as_circuit(second, format=format, budget=budget, name="equals")
        one = as_circuit(first, format=format, budget=budget)
        if one.qubits != other.qubits:
            outcome, relation = "disagree", "different"
            how = f"the first has {counted(one.qubits, 'qubit')}, and the second {other.qubits:,}"
        else:
            found = difference(one, other, budget)
            result = found.overlap
            outcome, relation, how = _judged(found, TOLERANCE if tolerance is None else tolerance)
    except LimitError as error:
        outcome, relation, how = "inconclusive", "unknown", str(error)
    finding = Finding("the circuits", outcome, f"{relation}: {how}", answer=relation)
    return Report(
        verdict=verdict_of([finding]), findings=(finding,), result=result, seconds=budget.elapsed
    )
