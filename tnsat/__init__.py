"""Exact model counts and circuit amplitudes, by tensor contraction and by search.

The names in `__all__` and the modules with no leading underscore are public. Each is loaded on
first use, so that a small job starts quickly.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tnsat._check.verdict import check
    from tnsat._circuits.amplitude import amplitude, amplitudes
    from tnsat._circuits.expectation import expectation
    from tnsat._counting.compile import compile
    from tnsat._counting.compiled import Compiled
    from tnsat._counting.count import count
    from tnsat._draw.picture import draw
    from tnsat._formats.read import read
    from tnsat._formats.write import write
    from tnsat._model.circuit import Circuit
    from tnsat._model.errors import InputError, InputWarning, LimitError, TnsatError
    from tnsat._model.formula import Formula
    from tnsat._model.result import Result
    from tnsat._numbers.cyclotomic import Cyclotomic
    from tnsat._numbers.widefloat import WideFloat
    from tnsat._plan.planning import plan
    from tnsat._queries.sample import sample
    from tnsat.interop._einsum import contract

__version__ = "0.1.0"
__all__ = [
    "Circuit",
    "Compiled",
    "Cyclotomic",
    "Formula",
    "InputError",
    "InputWarning",
    "LimitError",
    "Result",
    "TnsatError",
    "WideFloat",
    "amplitude",
    "amplitudes",
    "check",
    "compile",
    "contract",
    "count",
    "draw",
    "expectation",
    "plan",
    "read",
    "sample",
    "write",
]

_HOMES = {
    "Circuit": "_model.circuit",
    "Compiled": "_counting.compiled",
    "Cyclotomic": "_numbers.cyclotomic",
    "Formula": "_model.formula",
    "InputError": "_model.errors",
    "InputWarning": "_model.errors",
    "LimitError": "_model.errors",
    "Result": "_model.result",
    "TnsatError": "_model.errors",
    "WideFloat": "_numbers.widefloat",
    "amplitude": "_circuits.amplitude",
    "amplitudes": "_circuits.amplitude",
    "check": "_check.verdict",
    "compile": "_counting.compile",
    "contract": "interop._einsum",
    "count": "_counting.count",
    "draw": "_draw.picture",
    "expectation": "_circuits.expectation",
    "plan": "_plan.planning",
    "read": "_formats.read",
    "sample": "_queries.sample",
    "write": "_formats.write",
}
# opt_einsum and autoray look a backend's functions up by name in the package that it names.
_HOMES |= dict.fromkeys(
    ("abs", "array", "einsum", "log10", "max", "stack", "tensordot", "transpose"),
    "interop._backend",
)
_MODULES = ("bounds", "generate", "interop", "paper")


def __dir__() -> list[str]:
    return [*__all__, *_MODULES]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return import_module(f"tnsat.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'tnsat' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"tnsat.{_HOMES[name]}"), name)
        return globals()[name]
