"""The `tnsat` command: runs a subcommand, and turns each failure into an exit status."""

from __future__ import annotations

import argparse
import gc
import os
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from importlib import import_module
from typing import TextIO

from tnsat import __version__
from tnsat._model.errors import InputError, InputWarning, LimitError, TnsatError, naming_flags
from tnsat._model.terminal import ProgressBar, erase_bar, say

# Each is a module beside this one, with `add_arguments(parser)` and `run(args) -> int`.
COMMANDS = {
    "count": "count the models of a CNF file: plain, weighted or projected",
    "compile": "compile a CNF file into a decision-DNNF, in d4's format",
    "amplitude": "compute an amplitude of a quantum circuit",
    "expect": "compute the expectation value of an observable after a circuit",
    "sample": "draw models of a formula, or bit strings from a circuit's output",
    "check": "check a claim, a solver or two circuits, or count by two routes",
    "plan": "show what a contraction would cost, without running it",
    "info": "describe an instance, and say which known bound is best for it",
    "convert": "write an instance in another CNF dialect, or reduced to 2SAT±",
    "draw": "draw the ZH diagram or the contraction tree",
    "generate": "write a seeded instance of a family",
    "bench": "time engines and outside solvers over many instances",
}

BAD_INPUT, PAST_LIMIT, INTERNAL_ERROR, INTERRUPTED, BROKEN_PIPE = 2, 3, 70, 130, 141


class _Formatter(argparse.RawDescriptionHelpFormatter):
    """Has a fixed width: asking the terminal for one would import three compressors."""

    def __init__(self, prog: str) -> None:
        super().__init__(prog, width=79, max_help_position=24)


def _parser(name: str, description: str, epilog: str | None = None) -> argparse.ArgumentParser:
    # An abbreviation that works today would stop working when an option is added.
    return argparse.ArgumentParser(
        name, None, description, epilog, formatter_class=_Formatter, allow_abbrev=False
    )


def _choose_command(words: list[str]) -> str:
    if words and words[0] in COMMANDS:
        return words[0]
    table = "\n".join(f"  {name:<11}{summary}" for name, summary in COMMANDS.items())
    parser = _parser(
        "tnsat",
        "Exact model counts and circuit amplitudes, by tensor contraction and search.",
        f"commands:\n{table}\n\n`tnsat COMMAND --help` lists a command's options.",
    )
    parser.add_argument("--version", action="version", version=f"tnsat {__version__}")
    parser.add_argument("command", choices=COMMANDS, metavar="COMMAND", help="one of those below")
    if not words:
        parser.exit(BAD_INPUT, parser.format_help())
    return str(parser.parse_args(words[:1]).command)


def _attach_signed_values(words: list[str], command: str = "") -> list[str]:
    """Join `--ket -+0` into `--ket=-+0`, and `--claim -1e-3` alike: argparse sees two options."""
    joined: list[str] = []
    for word in words:
        follows_option = joined and joined[-1] in ("--bra", "--ket", "--claim", "--assume")
        if follows_option and re.match(r"-(?![-a-z]*[a-hj-z])|-[\d.]", word):
            joined[-1] += f"={word}"
        elif command == "expect" and re.match(r"(?i)-[\d.][\d.e*-]*[IXYZ]\d|-[IXYZ]\d", word):
            joined.append("−" + word[1:])  # An observable may start with either minus.
        else:
            joined.append(word)
    return joined


def _run(words: list[str], loaded: Callable[[], None]) -> int:
    name = _choose_command(words)
    command = import_module(f"tnsat._cli.{name}")
    loaded()
    parser = _parser(f"tnsat {name}", f"{COMMANDS[name][0].upper()}{COMMANDS[name][1:]}.")
    command.add_arguments(parser)
    args = parser.parse_args(_attach_signed_values(words[1:], name))
    for state in ("bra", "ket"):
        if getattr(args, state, None) == []:  # what argparse before 3.13 leaves of `--ket=--`
            setattr(args, state, "--")
    quiet = getattr(args, "quiet", False)
    args.progress = None if quiet else ProgressBar.if_terminal()
    with warnings.catch_warnings(), naming_flags(), ExitStack() as stack:
        if getattr(args, "verbose", False):
            from tnsat._cli.verbose import explaining

            stack.enter_context(explaining())
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = lambda note, *_, **__: None if quiet else say(f"c o note: {note}")
        return int(command.run(args))


def _flush_or_drop(stream: TextIO | None) -> None:
    """A stream that fails when Python flushes it at exit would change the exit status."""
    if stream is None:
        return
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _status(words: list[str], loaded: Callable[[], None]) -> int:
    try:
        status = _run(words, loaded)
    except SystemExit as stop:
        status = int(stop.code or 0)
    sys.stdout.flush()
    return status


def main(argv: Sequence[str] | None = None, loaded: Callable[[], None] = lambda: None) -> int:
    """`loaded` is called once the subcommand has been imported."""
    try:
        if sys.stdout is None:
            raise InputError("standard output is closed")
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(errors="backslashreplace")
        return _status(list(sys.argv[1:] if argv is None else argv), loaded)
    except KeyboardInterrupt:
        say("tnsat: interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        return BROKEN_PIPE
    except MemoryError:
        say("tnsat: out of memory; a lower --memory makes the engines plan for less")
        return PAST_LIMIT
    except TnsatError as error:
        say(f"tnsat: {error}")
        return PAST_LIMIT if isinstance(error, LimitError) else BAD_INPUT
    except OSError as error:
        say(f"tnsat: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}")
        return BAD_INPUT
    except Exception as error:
        if os.environ.get("TNSAT_DEBUG"):
            raise
        say(f"tnsat: internal error: {error!r}; TNSAT_DEBUG=1 shows where, for a bug report")
        return INTERNAL_ERROR
    finally:
        erase_bar()
        _flush_or_drop(sys.stdout)
        _flush_or_drop(sys.stderr)


def console() -> int:
    """`main`, in a process of its own. Python's cycle collector would spend a tenth of a short
    job's time on the modules, as they are imported and at the end."""
    gc.disable()
    try:
        return main(loaded=_collect_from_now)
    finally:
        gc.freeze()


def _collect_from_now() -> None:
    gc.freeze()
    gc.enable()
