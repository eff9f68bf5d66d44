"""`tnsat.draw`, and the picture that it returns."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from tnsat._circuits.amplitude import amplitude_contraction
from tnsat._draw import writers
from tnsat._draw.circuit import circuit_scene, fits_lines
from tnsat._draw.diagram import diagram_scene
from tnsat._draw.scene import Scene
from tnsat._formats.formulae import FormulaSource
from tnsat._formats.instances import as_instance
from tnsat._model.arguments import checked, entry_point
from tnsat._model.budget import Budget, Progress
from tnsat._model.circuit import Circuit, starting_state
from tnsat._model.errors import InputError
from tnsat._model.files import writing
from tnsat._model.formula import Formula
from tnsat._model.states import product_state
from tnsat._zh.from_circuit import circuit_diagram
from tnsat._zh.from_formula import formula_diagram
from tnsat._zh.reduction import diagram_to_two_sat, to_two_sat

_SUFFIXES = (".svg", ".png", ".tikz", ".tex")
_INLINE_NODES = 600
_PLANNING_SECONDS = 5.0
_DOCUMENT = "\\documentclass[tikz,border=2pt]{standalone}\n\\begin{document}\n%s\\end{document}\n"


def picture_suffix(path: str | os.PathLike[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"a picture's name must end in one of {' '.join(_SUFFIXES)}", str(path))
    return suffix


class Picture:
    """A drawing. A small one shows itself in Jupyter."""

    __slots__ = ("_scene",)

    def __init__(self, scene: Scene) -> None:
        self._scene = scene

    @property
    def svg(self) -> str:
        """An SVG document."""
        return writers.svg(self._scene)

    @property
    def tikz(self) -> str:
        """A `tikzpicture`, which needs no package but TikZ."""
        return writers.tikz(self._scene)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .svg, .png (which needs matplotlib), .tikz, or .tex for a whole document."""
        suffix = picture_suffix(checked("path", path))
        if suffix == ".png":
            content = writers.png(self._scene)
        elif suffix == ".svg":
            content = self.svg.encode()
        else:
            content = (_DOCUMENT % self.tikz if suffix == ".tex" else self.tikz).encode()
        with writing(path) as file:
            file.write(content)

    def _repr_svg_(self) -> str | None:
        return self.svg if len(self._scene.nodes) <= _INLINE_NODES else None

    def __repr__(self) -> str:
        return f"<Picture with {len(self._scene.wires):,} wires: .save(path) writes it>"


@entry_point
def draw(
    source: FormulaSource | Circuit | Any,
    *,
    reduce: bool = False,
    tree: bool = False,
    bra: str = "+",
    ket: str = "+",
    format: str | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    timeout: float | None = None,
    seed: int = 0,
    progress: Progress | bool | None = None,
) -> Picture:
    """The ZH diagram of a formula, or of a circuit on its qubit lines between `bra` and `ket`.

    `reduce` draws it after the reduction to 2SAT. `tree` draws the tree that would contract it,
    with its costs; planning it takes up to five seconds, or half of `timeout`.

    >>> draw([[1, 2, 3], [-1, 3]], reduce=True)
    <Picture with 8 wires: .save(path) writes it>
    """
    budget = Budget.of(threads, memory, timeout, seed, progress)
    instance = as_instance(source, format, budget)
    if isinstance(instance, Formula):
        if (bra, ket) != ("+", "+"):
            raise InputError("a bra and a ket are for circuits, and this is a formula")
        diagram = formula_diagram(to_two_sat(instance) if reduce else instance)
    elif not (reduce or tree) and fits_lines(instance):
        bra = product_state(bra, instance.qubits, "bra")
        ket = starting_state(instance, product_state(ket, instance.qubits, "ket"))
        return Picture(circuit_scene(instance, bra, ket))
    else:
        diagram = circuit_diagram(instance, bra, ket, budget)
        diagram = formula_diagram(diagram_to_two_sat(diagram)) if reduce else diagram
    if not tree:
        named = instance.variables if isinstance(instance, Formula) else None
        return Picture(diagram_scene(diagram, named))

    from tnsat._draw.tree import tree_scene
    from tnsat._tensor.contraction import Contraction

    if isinstance(instance, Formula) or reduce:
        contraction = Contraction(diagram, budget)
    else:
        contraction = amplitude_contraction(instance, bra, ket, budget)
    contraction.improve(_PLANNING_SECONDS if timeout is None else budget.remaining / 2)
    return Picture(tree_scene(contraction, budget))
