"""The flags that several subcommands share."""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace
from typing import Any

from tnsat._formats.numbers import quoted
from tnsat._formats.read import FORMATS
from tnsat._model.budget import Budget
from tnsat._model.engines import ENGINES
from tnsat._model.errors import InputError


def add_file(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="may be compressed; - is standard input")
    add_format(parser)


def add_format(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        choices=FORMATS,
        metavar="NAME",
        help=f"how to read the file, if its content leaves doubt: {', '.join(FORMATS)}",
    )


def add_engine(parser: ArgumentParser, engines: tuple[str, ...] = ENGINES) -> None:
    parser.add_argument(
        "--engine",
        choices=engines,
        default="auto",
        metavar="NAME",
        help=f"{', '.join(engines)} (default: auto)",
    )


def add_assume(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--assume",
        action="append",
        default=[],
        metavar="LITERALS",
        help="take only the models in which these hold, such as 3,-7",
    )


def add_origin(parser: ArgumentParser) -> None:
    text = "the CNF that a compiled FILE was made from, for its weights and its variables"
    parser.add_argument("--formula", metavar="CNF", help=text)


def add_states(parser: ArgumentParser) -> None:
    text = "one of 01+- for each qubit, qubit 0 first, or one for all (default: +)"
    parser.add_argument("--bra", default="+", metavar="S", help=f"a circuit's final state: {text}")
    parser.add_argument("--ket", default="+", metavar="S", help="its initial state, likewise")


def add_start(parser: ArgumentParser) -> None:
    text = "one of 01+- for each qubit, qubit 0 first, or one for all (default: 0)"
    parser.add_argument("--ket", metavar="S", help=f"the circuit's initial state: {text}")


def add_tolerance(parser: ArgumentParser, subject: str) -> None:
    text = f"an absolute error in {subject} that compression may add (default: rounding only)"
    parser.add_argument("--tolerance", type=float, metavar="T", help=text)


def add_limits(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("limits").add_argument
    add("--threads", type=int, metavar="N", help="default: all processors")
    add("--memory", metavar="SIZE", help="such as 512M or 8G (default: most of what is free)")
    add("--timeout", type=float, metavar="SECONDS", help="give up then, with exit status 3")
    add("--seed", type=int, default=0, metavar="N", help="for random choices (default: 0)")


def add_long_runs(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("long contractions").add_argument
    add("--cluster", metavar="ADDRESS", help="a Dask scheduler, or local:N for N workers here")
    add("--checkpoint", metavar="FILE", help="save progress there, and go on from it")
    add("--plan", metavar="FILE", help="use a plan that `tnsat plan -o` saved")


def add_output(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_quiet(parser)


def add_quiet(parser: ArgumentParser) -> None:
    parser.add_argument("-q", "--quiet", action="store_true", help="no progress bar and no notes")
    parser.add_argument(
        "-v", "--verbose", action="store_true", help="explain the run on standard error"
    )


def add_text_output(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")


def keywords(args: Namespace, *names: str) -> dict[str, Any]:
    """Flags that the library takes under the same names."""
    return {name: getattr(args, name) for name in names}


def limits(args: Namespace) -> dict[str, Any]:
    """The flags of `add_limits` and the progress bar, as keywords for the library."""
    return keywords(args, "threads", "memory", "timeout", "seed", "progress")


def long_runs(args: Namespace) -> dict[str, Any]:
    """The flags of `add_long_runs`, as keywords for the library."""
    return keywords(args, "cluster", "checkpoint", "plan")


def budget(args: Namespace) -> Budget:
    return Budget.of(**limits(args))


def assumed(args: Namespace) -> list[int]:
    return [literal for text in args.assume for literal in _literals(text)]


def _literals(text: str) -> list[int]:
    words = text.replace(",", " ").split()
    words = words[:-1] if words[-1:] == ["0"] else words
    for word in words:
        if not re.fullmatch(r"[+-]?[1-9][0-9]{0,8}", word):
            raise InputError(f"--assume takes literals such as 3,-7, and {quoted(word)} is none")
    return list(map(int, words))
