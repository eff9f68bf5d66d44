"""`tnsat count`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from dataclasses import replace

from tnsat._cli import options
from tnsat._cli.output import print_json, print_json_with, print_lines
from tnsat._counting.count import count_source
from tnsat._formats.cnf.writer import problem_type
from tnsat._formats.formulae import countable
from tnsat._formats.results import (
    NO_ANSWER,
    competition_lines,
    marginal_rows,
    remark_lines,
    result_fields,
)
from tnsat._model.budget import Budget
from tnsat._model.errors import LimitError
from tnsat._model.formula import Formula
from tnsat._model.result import Result


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    options.add_engine(parser)
    parser.add_argument("--exact", action="store_true", help="a fraction in place of a float")
    options.add_assume(parser)
    parser.add_argument(
        "--marginals", action="store_true", help="also the value and probability of every literal"
    )
    options.add_origin(parser)
    options.add_output(parser)
    options.add_limits(parser)
    options.add_long_runs(parser)


def run(args: Namespace) -> int:
    try:
        budget = options.budget(args)
        formula, declared, result = _count(args, budget)
        _print(result, formula, declared or problem_type(formula), args, budget)
    except (LimitError, MemoryError, KeyboardInterrupt):
        if not args.json:
            with suppress(OSError):  # the status is that of the limit
                print_lines([NO_ANSWER])
        raise
    return 0


def _count(args: Namespace, budget: Budget) -> tuple[Formula, str | None, Result]:
    assumed = options.assumed(args)
    found, declared = countable(args.file, args.format, budget)
    how = options.keywords(args, "engine", "exact", "marginals") | options.long_runs(args)
    result, formula = count_source(found, args.formula, budget, assume=assumed, **how)
    return formula, declared, result


def _print(result: Result, formula: Formula, problem: str, args: Namespace, budget: Budget) -> None:
    # Printing the marginals of a long formula can take longer than computing them.
    marginals = replace(budget, progress=None).ticking("printing", marginal_rows(result))
    if args.json:
        fields = result_fields(result, as_complex=formula.is_complex)
        fields["type"] = problem
        if args.marginals:
            rows = (
                (str(x), {"value": value, "probability": share}) for x, value, share in marginals
            )
            print_json_with(fields, "marginals", rows)
        else:
            print_json(fields)
        return
    if not args.quiet:
        print_lines(remark_lines(result))
    print_lines(f"c o marginal {x} {value} {share or '-'}" for x, value, share in marginals)
    print_lines(competition_lines(result, problem))
