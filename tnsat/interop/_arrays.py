"""An instance's simplified networks as one list of NumPy arrays, with the plan renumbered to it."""

from __future__ import annotations

import math
import os
import warnings
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tnsat._formats.circuits.foreign import foreign_circuit
from tnsat._formats.formulae import as_formula
from tnsat._formats.read import read
from tnsat._model.budget import Budget
from tnsat._model.circuit import Circuit
from tnsat._model.errors import InputError, InputWarning
from tnsat._model.formula import Formula
from tnsat._model.states import product_state
from tnsat._numbers.widefloat import WideFloat
from tnsat._tensor.encoding.encode import Encoding, Role, encode
from tnsat._tensor.execution.passes import Mode
from tnsat._tensor.plan import Plan
from tnsat._tensor.planning.candidate import Request
from tnsat._tensor.planning.choice import Choice
from tnsat._zh.from_circuit import circuit_pace, circuit_sum
from tnsat._zh.from_formula import formula_diagram
from tnsat._zh.path_sum import time_order, to_diagram

_PLAIN_DIGITS = 20
"""A scalar within so many digits of 1 goes into an array whole, even one of float32."""

_LEAST_EXPONENT = -1020


@dataclass(frozen=True)
class Flat:
    """The value is 10^`exponent` times the contraction. The last array is a scalar.

    Step s joins two nodes into node `len(arrays) + s`.
    """

    arrays: list[NDArray[Any]]
    indices: list[list[int]]
    exponent: int
    steps: list[tuple[int, int]] = field(default_factory=list)
    sliced: list[int] = field(default_factory=list)


def _encoding(
    source: Any, bra: str, ket: str, format: str | None, budget: Budget
) -> tuple[Encoding, list[int]]:
    """The encoding without signed gadgets, whose cancellation another library could not see, and
    for a circuit its spiders in order of time."""
    if isinstance(source, str | os.PathLike):
        source = read(source, format=format)
    elif not isinstance(source, Circuit | Formula):
        source = foreign_circuit(source, budget) or as_formula(source)
    if isinstance(source, Circuit):
        bra, ket = (
            product_state(bra, source.qubits, "bra"),
            product_state(ket, source.qubits, "ket"),
        )
        path_sum = circuit_sum(source, bra, ket, rounded=True, pace=circuit_pace(budget))
        return encode(to_diagram(path_sum, rounded=True), budget), time_order(path_sum)
    if (bra, ket) != ("+", "+"):
        raise InputError("a bra and a ket are for circuits, and this is a formula")
    encoding = encode(formula_diagram(source), budget)
    if any(Role.EXISTENTIAL in network.roles for network in encoding.networks):
        raise InputError("a projected count is no sum of products, so it has no network to export")
    return encoding, []


def _scaled(values: list[WideFloat], kind: type) -> tuple[NDArray[Any], int]:
    """The entries with the largest part from 1 up to 2, and the power of two taken out."""
    exponents = [value.exponent for value in values if value] or [1]
    shift = max(exponents) - 1
    if min(exponents) - shift < _LEAST_EXPONENT:
        note = "the weights of one tensor span more than a float's range: the least are lost"
        warnings.warn(note, InputWarning, stacklevel=2)
    entries = np.array([complex(WideFloat(x.mantissa, x.exponent - shift)) for x in values])
    return (entries if kind is complex else entries.real.copy()), shift


def _decimal(scalar: WideFloat) -> tuple[complex, int]:
    exponent = round(scalar.log10()) if scalar and abs(scalar.log10()) > _PLAIN_DIGITS else 0
    return complex(scalar * Fraction(10) ** -exponent), exponent


def _flat(encoding: Encoding) -> Flat:
    scalar = encoding.scale.approximately
    kind = complex if encoding.symbols.are_complex or scalar.mantissa.imag else float
    symbols = list(map(WideFloat.of, encoding.symbols.values))
    arrays, indices, base, shifts = [], [], 0, 0
    for network in encoding.networks:
        for position in range(len(network)):
            own, entries, symbolic = network.tensor(position)
            values = [symbols[x] if symbolic else WideFloat(float(x)) for x in entries]
            array, shift = _scaled(values, kind)
            arrays.append(array.reshape((2,) * len(own)))
            indices.append([base + index for index in reversed(own)])
            shifts += shift
        base += len(network.roles)
    factor, exponent = _decimal(scalar * WideFloat(1.0, shifts))
    last = np.array(factor if kind is complex else factor.real)
    return Flat([*arrays, last], [*indices, []], exponent)


def _scheduled(plan: Plan) -> Flat:
    flat = _flat(plan.encoding)
    count, leaves, base = len(flat.arrays), 0, 0
    steps: list[tuple[int, int]] = []
    sliced, product = [], count - 1
    for network, schedule in zip(plan.encoding.networks, plan.schedules, strict=True):
        nodes = list(range(leaves, leaves + len(network)))
        for left, right in schedule.steps():
            nodes.append(count + len(steps))
            steps.append((nodes[left], nodes[right]))
        steps.append((product, nodes[-1]))
        product = count + len(steps) - 1
        sliced += [base + index for index in schedule.sliced]
        leaves, base = leaves + len(network), base + len(network.roles)
    return replace(flat, steps=steps, sliced=sliced)


def simplified(source: Any, bra: str, ket: str, format: str | None, budget: Budget) -> Flat:
    return _flat(_encoding(source, bra, ket, format, budget)[0])


def planned(
    source: Any, bra: str, ket: str, format: str | None, budget: Budget, seconds: float
) -> Flat:
    if seconds is None or not 0 <= seconds <= math.inf:
        raise InputError(f"seconds must be 0 or more, not {seconds}")
    encoding, order = _encoding(source, bra, ket, format, budget)
    choice = Choice(encoding, Request(Mode(strict=False)), budget)
    for planner in choice.best.planners if order else ():
        planner.propose(order)
    choice.improve(seconds)
    return _scheduled(choice.settle(((),), lambda seconds: 1)[0])
