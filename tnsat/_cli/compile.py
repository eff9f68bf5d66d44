"""`tnsat compile`."""

from __future__ import annotations

import sys
import warnings
from argparse import ArgumentParser, Namespace

from tnsat._cli import options
from tnsat._counting.compile import COMPILERS, compiled_of
from tnsat._formats.formulae import countable
from tnsat._model.errors import InputWarning
from tnsat._model.files import check_writable
from tnsat._model.formula import Formula
from tnsat._model.terminal import erase_bar, say


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    options.add_text_output(parser)
    options.add_engine(parser, COMPILERS)
    options.add_origin(parser)
    options.add_quiet(parser)
    options.add_limits(parser)


def run(args: Namespace) -> int:
    budget, has_path = options.budget(args), args.output not in (None, "-")
    if has_path:
        check_writable(args.output, [args.file, args.formula])
    found = countable(args.file, args.format, budget)[0]
    compiled = compiled_of(found, args.formula, args.engine, budget)
    erase_bar()
    compiled._write(args.output if has_path else sys.stdout, budget)
    if isinstance(found, Formula) and (found.weights or found.factor != 1):
        note = "the format has no weights: to count with them, give the CNF too, as --formula"
        warnings.warn(note, InputWarning, stacklevel=1)
    if not args.quiet:
        say(f"c o {repr(compiled)[1:-1].lower()}, {budget.elapsed:.3f} s")
    return 0
