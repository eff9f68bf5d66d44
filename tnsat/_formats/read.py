"""Any input file, told apart by its content."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from typing import TYPE_CHECKING

from tnsat._formats.lines import emptied, first_line
from tnsat._formats.nnf import FIRST_LINE, NnfText
from tnsat._formats.other_formats import refuse_other_format
from tnsat._formats.source import Source, is_file, joined, name_of, text_blocks, tidied
from tnsat._model.budget import Budget
from tnsat._model.errors import InputError, option
from tnsat._model.literals import described
from tnsat._model.pace import Pace

if TYPE_CHECKING:
    from tnsat._model.circuit import Circuit
    from tnsat._model.formula import Formula

CNF_FORMATS = ("dimacs", "competition", "2020", "cachet", "minic2d", "ind")
FORMATS = (*CNF_FORMATS, "qasm", "qsim", "nnf")

_TELLING = r"creg\b|const\b|[^cC#\s]"  # the start of a line that is no comment in CNF


def read(source: Source, *, format: str | None = None) -> Formula | Circuit:
    """The formula or the circuit in a file, which may be compressed.

    `source` is a path, `-` for standard input, or a file object in text or binary mode. It may also
    be a PySAT `CNF`, whose comments are read as those of a file are.

    The content decides what it is. Where that leaves doubt, an `InputWarning` or an `InputError`
    names the `format` that settles it: dimacs, competition, 2020, cachet, minic2d, ind, qasm, qsim.
    """
    if is_file(source):
        return read_file(source, format)[0]
    from tnsat._formats.formulae import as_formula
    from tnsat._model.foreign import foreign_cnf

    if not foreign_cnf(source):
        raise InputError(f"`source` must be a path or a file object, not {described(source)}")
    return as_formula(source, format=format)


def read_file(
    source: Source, format: str | None = None, budget: Budget | None = None
) -> tuple[Formula | Circuit, str | None]:
    """As `read`, within a budget, and with the type that a formula's `c t` line gives."""
    found, type = read_any(source, format, budget)
    if isinstance(found, NnfText):
        raise compiled_already(*found)
    return found, type


def compiled_already(text: str, name: str) -> InputError:
    first = first_line(text, _TELLING)
    uses = "count, sample and compile take it; otherwise give the CNF that it was made from"
    return InputError(
        f"is a compiled formula in the format NNF: {uses}",
        name,
        first.before + 1 if first else None,
    )


def read_any(
    source: Source, format: str | None, budget: Budget | None
) -> tuple[Formula | Circuit | NnfText, str | None]:
    """As `read_file`, and compiled files too."""
    if isinstance(source, str) and is_circuit_text(source, format):
        return parse(tidied(source), "<text>", format=format, budget=budget), None
    name = name_of(source)
    pace = Pace(budget, "reading", name)
    with closing(text_blocks(source, name, pace)) as rest:
        start = _telling_start(rest, pace)
        skipped = sum(block.count("\n") for block in start[:-1])
        # Empty comments stand for the earlier blocks, so that a refusal names the right line.
        kind = kind_of("c\n" * skipped + "".join(start[-1:]), name, format)
        blocks = chain(emptied(start), rest)
        if kind == "nnf":
            return NnfText(joined(blocks, pace), name), None
        if kind != "cnf":
            return parse(joined(blocks, pace), name, format=kind, budget=budget), None
        from tnsat._formats.cnf.reader import read_cnf

        reading = read_cnf(blocks, name, format, pace)
        return reading.formula, reading.type


def _telling_start(blocks: Iterator[str], pace: Pace) -> list[str]:
    """The blocks up to the first with a line that shows the format."""
    start, size = [], 0
    for block in blocks:
        start.append(block)
        if first_line(block, _TELLING):
            break
        size += len(block)
        pace.require(size)
    return start


def is_circuit_text(source: str, format: str | None) -> bool:
    """Whether a string is a circuit itself, as `generate` and other libraries give one."""
    is_no_name = "\n" in source.strip() or source.rstrip().endswith((";", "}"))
    if not is_no_name or os.path.exists(source):
        return False
    return kind_of(tidied(source), "<text>", format) in ("qasm", "qsim")


def parse(
    text: str, name: str, *, format: str | None = None, budget: Budget | None = None
) -> Formula | Circuit:
    """As `read`, for text that `read_text` gave."""
    kind = kind_of(text, name, format)
    if kind == "nnf":
        raise compiled_already(text, name)
    if kind == "qasm":
        from tnsat._formats.circuits.plain import plain_qasm

        if circuit := plain_qasm(text, name, budget):
            return circuit
        from tnsat._formats.circuits.qasm import parse_qasm

        return parse_qasm(text, name, budget)
    if kind == "qsim":
        from tnsat._formats.circuits.plain import plain_qsim

        if circuit := plain_qsim(text, name, budget):
            return circuit
        from tnsat._formats.circuits.qsim import parse_qsim

        return parse_qsim(text, name, budget)
    from tnsat._formats.cnf.reader import parse_dialect

    return parse_dialect(text, name, dialect=format, budget=budget)[0]


def kind_of(text: str, name: str, format: str | None = None) -> str:
    """cnf, nnf, qasm or qsim: from `format`, or else from the first line that tells."""
    if format is None:
        return _detect(text, name)
    if format not in FORMATS:
        raise InputError(
            f"{option('format', format)} is no format: choose from {', '.join(FORMATS)}"
        )
    return "cnf" if format in CNF_FORMATS else format


def _detect(text: str, name: str) -> str:
    found = first_line(text, _TELLING)
    if not found:
        if not text or text.isspace():
            raise InputError("is empty", name)
        return "cnf"
    line = found.text[:200]
    if re.match(r"(?i)p\s+\w*cnf\b", line):
        return "cnf"
    if re.match(r"//|/\*|OPENQASM|(include|qreg|creg|qubit|bit|gate|const|input)\b", line):
        return "qasm"
    if re.match(FIRST_LINE, line):
        return "nnf"
    if re.fullmatch(r"[0-9]+\s*(#.*)?", line):
        return "qsim"
    refuse_other_format(text, name)
    return "qasm" if re.match(r"[a-zA-Z].*;", line) else "cnf"
