"""The sizes of an instance, and the paper's survey of which bound is best for which file."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from statistics import fmean

from tnsat._bench.markdown import table
from tnsat._formats.cnf.writer import problem_type
from tnsat._formats.formulae import as_formula
from tnsat._model.budget import Progress
from tnsat._model.circuit import Circuit
from tnsat._model.errors import InputError, InputWarning
from tnsat._model.formula import Formula
from tnsat.bounds import WILLIAMS_DENSITIES, Bound, formula_bounds


def summarised(histogram: Mapping[int, int]) -> dict[str, float]:
    """The least, mean, 90th percentile (by nearest rank) and greatest of some counted numbers."""
    values, total = sorted(histogram) or [0], sum(histogram.values())
    ranks = accumulate(histogram.get(value, 0) for value in values)
    return {
        "min": values[0],
        "mean": sum(value * times for value, times in histogram.items()) / (total or 1),
        "p90": next(v for v, rank in zip(values, ranks, strict=True) if 10 * rank >= 9 * total),
        "max": values[-1],
    }


def formula_shape(formula: Formula) -> dict[str, object]:
    """Sizes as the file has them, repeats and all. Degrees are of the variables that occur."""
    widths = Counter(formula.clauses.widths())
    degrees = Counter(map(abs, formula.clauses.values + formula.xors.values))
    return {
        "type": problem_type(formula),
        "variables": formula.variables,
        "unused_variables": formula.variables - len(degrees),
        "weighted_variables": len(set(map(abs, formula.weights))),
        **({} if formula.shown is None else {"shown_variables": len(formula.shown)}),
        "clauses": len(formula.clauses),
        "wide_clauses": sum(times for width, times in widths.items() if width >= 3),
        "parities": len(formula.xors),
        "literals": len(formula.clauses.values),
        "density": len(formula.clauses) / (formula.variables or 1),
        "widths": summarised(widths),
        "degrees": summarised(Counter(degrees.values())),
    }


def circuit_shape(circuit: Circuit) -> dict[str, object]:
    depths: dict[int, int] = {}
    names: Counter[str] = Counter()
    for gate in circuit.gates:
        qubits = gate.touched()
        depths |= dict.fromkeys(qubits, 1 + max((depths.get(q, 0) for q in qubits), default=0))
        names["c" * len(gate.controls) + gate.name] += 1
    return {
        "type": "circuit",
        "qubits": circuit.qubits,
        "gates": names.total(),
        "depth": max(depths.values(), default=0),
        "gate_counts": dict(names.most_common()),
    }


@dataclass(frozen=True)
class Surveyed:
    """A file's bounds as they hold, and as the paper has them, with k at the 90th percentile."""

    name: str
    variables: int
    clauses: int
    width: int
    bounds: list[Bound]
    lenient: list[Bound]

    @property
    def density(self) -> float:
        return self.clauses / (self.variables or 1)

    @property
    def beats_dubois(self) -> bool:
        return next(b for b in self.lenient if b.new or b.name in ("Dubois", "enumeration")).new

    def fields(self) -> dict[str, object]:
        return {
            "file": self.name,
            "variables": self.variables,
            "clauses": self.clauses,
            "width_p90": self.width,
            "best_bound": self.bounds[0].name,
            "best_bound_p90": self.lenient[0].name,
        }

    @staticmethod
    def of(name: str, formula: Formula) -> Surveyed:
        width = max(1, int(summarised(Counter(formula.clauses.widths()))["p90"]))
        bounds = formula_bounds(formula), formula_bounds(formula, width=width)
        return Surveyed(name, formula.variables, len(formula.clauses), width, *bounds)


def survey(paths: Sequence[Path], format: str | None, progress: Progress | None) -> list[Surveyed]:
    """A file that cannot be surveyed is left out, with a note."""
    files = []
    for done, path in enumerate(paths):
        if progress:
            progress("surveying", done / len(paths))
        try:
            formula = as_formula(path, format=format)
            if formula.shown is not None:
                raise InputError("is projected, and the bounds do not cover that", str(path))
            files.append(Surveyed.of(str(path), formula))
        except InputError as error:
            warnings.warn(f"left out: {error}", InputWarning, stacklevel=1)
    if not files:
        raise InputError("there is no formula to survey")
    return files


def survey_lines(surveyed: Iterable[Surveyed]) -> Iterator[str]:
    files = list(surveyed)

    def best(bounds: list[Bound]) -> str:
        return f"{bounds[0].name}, 2^{bounds[0].log2:.0f}"

    def share(chosen: list[bool]) -> str:
        return f"{sum(chosen)} of {len(chosen)} ({fmean(chosen):.0%})" if chosen else "none"

    yield from table(
        ["file", "n", "m", "δ", "k at 90%", "best bound", "best with that k"],
        (
            [
                f.name,
                f.variables,
                f.clauses,
                f"{f.density:.2f}",
                f.width,
                best(f.bounds),
                best(f.lenient),
            ]
            for f in files
        ),
    )
    quoted = [
        f.density < WILLIAMS_DENSITIES[f.width] for f in files if f.width in WILLIAMS_DENSITIES
    ]
    yield from table(
        ["one of the paper's bounds is better than", "files"],
        [
            ["every earlier bound that holds", share([f.bounds[0].new for f in files])],
            ["every earlier bound, with k at 90%", share([f.lenient[0].new for f in files])],
            ["Dubois's, with k at 90%", share([f.beats_dubois for f in files])],
            ["Williams's average case, where k at 90% is 7, 8 or 9", share(quoted)],
        ],
    )
