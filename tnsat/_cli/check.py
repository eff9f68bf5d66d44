"""`tnsat check`."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from tnsat._check.batch import THE_INPUT, Checked, check_files, overall_verdict, saving_faults
from tnsat._check.case import Case
from tnsat._check.fuzzing import fuzz
from tnsat._check.records import junit_xml, save_witnesses
from tnsat._check.report import Report
from tnsat._check.single import Checker
from tnsat._check.solvers import claim_in_file
from tnsat._check.verdict import make_checker
from tnsat._cli import options
from tnsat._cli.check_output import print_relation, print_report, print_row, print_summary
from tnsat._cli.main import BAD_INPUT
from tnsat._cli.signals import ending_solvers
from tnsat._formats.answers import Claim, parse_claim
from tnsat._formats.nnf import NnfText
from tnsat._model.errors import InputError
from tnsat._model.files import write_text

_STATUS = {"agree": 0, "disagree": 1, "unknown": 3}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="instances, or folders of them")
    claims = parser.add_mutually_exclusive_group()
    claims.add_argument("--claim", metavar="VALUE", help="such as 7, 23/50, 1.5e-4000 or 0.5-0.5i")
    claims.add_argument(
        "--claim-file", metavar="FILE", help="a solver's saved output, or a .nnf file"
    )
    claims.add_argument(
        "--equals", metavar="FILE", help="a circuit that should be the same unitary"
    )
    add = parser.add_argument
    add(
        "--solver",
        action="append",
        default=[],
        metavar="COMMAND",
        help="a counter to run, with {} for the file; no shell is used; may be repeated",
    )
    add("--tolerance", type=float, metavar="T", help="relative, for floats (default: 1e-9)")
    add(
        "--shrink",
        metavar="OUT",
        help="reduce a mismatch and write it there; a folder if there are many instances",
    )
    add("--random", type=int, metavar="N", help="check N seeded formulae of many shapes")
    add("--types", metavar="LIST", help="of mc,wmc,pmc,pwmc (default: those the solver takes)")
    add("--junit", metavar="FILE", help="also write the findings as JUnit XML")
    options.add_format(parser)
    options.add_engine(parser)
    options.add_states(parser)
    options.add_output(parser)
    options.add_limits(parser)


def run(args: Namespace) -> int:
    single = len(args.files) == 1 and not os.path.isdir(args.files[0])
    _validate(args, single)
    shrinks = bool(args.shrink) or args.random is not None
    checker = make_checker(options.budget(args), args.solver, args.engine, args.tolerance, shrinks)
    if args.equals is not None:
        return _check_equal(args)
    with ending_solvers():
        return _check_one(args, checker) if single else _check_many(args, checker)


def _validate(args: Namespace, single: bool) -> None:
    if bool(args.files) == (args.random is not None):
        raise InputError("give either files to check or --random N")
    if args.types is not None and args.random is None:
        raise InputError("--types is for --random")
    if args.claim is not None or args.claim_file is not None:
        if not single:
            raise InputError("a claim is about one file")
        if args.shrink and not args.solver:
            raise InputError("--shrink needs a --solver to ask again: a claim is for one file only")
    if args.equals is not None:
        if not single or args.solver or args.shrink or (args.bra, args.ket) != ("+", "+"):
            raise InputError(
                "--equals compares one circuit with another, on all states, and no solver"
            )
        if args.equals == args.files[0] == "-":
            raise InputError("the two circuits cannot both come from standard input")
    inputs = [
        path
        for path in (*args.files, args.claim_file, args.equals)
        if path and os.path.exists(path)
    ]
    for output in filter(None, (args.junit, args.shrink)):
        if os.path.exists(output) and any(os.path.samefile(output, path) for path in inputs):
            raise InputError("is also an input, and would be written over", output)
        if not os.path.isdir(os.path.dirname(os.path.abspath(output))):
            raise InputError("cannot be written: its folder does not exist", output)
        is_folder = output == args.shrink and not single
        if os.path.exists(output) and os.path.isdir(output) != is_folder:
            raise InputError(f"must be a {'folder' if is_folder else 'file'}", output)


def _check_equal(args: Namespace) -> int:
    from tnsat._check.equivalence import check_equal

    how = args.format, args.engine, args.tolerance, options.budget(args)
    report = check_equal(args.files[0], args.equals, *how)
    print_relation(report, as_json=args.json, quiet=args.quiet)
    if args.junit:
        write_text(args.junit, junit_xml([(args.files[0], report)]))
    return _STATUS[report.verdict]


def _check_one(args: Namespace, checker: Checker) -> int:
    budget = checker.budget()
    case = Case.of(args.files[0], args.format, args.bra, args.ket, budget)
    claim: Claim | NnfText | None = None if args.claim is None else parse_claim(args.claim)
    if args.claim_file is not None:
        claim = claim_in_file(args.claim_file, case)
    if isinstance(claim, NnfText):
        from tnsat._check.compiled import check_compiled

        if args.solver:
            raise InputError(
                "is a compiled formula, which is checked without a --solver", claim.name
            )
        report = check_compiled(case, claim, args.engine, budget)
    else:
        report = checker.check(case, claim, budget)
    saved = save_witnesses(case, report, args.shrink, checker.budget()) if args.shrink else {}
    print_report(case, report, saved, as_json=args.json)
    if args.junit:
        write_text(args.junit, junit_xml([(args.files[0], report)]))
    return _STATUS[report.verdict]


def _check_many(args: Namespace, checker: Checker) -> int:
    is_random = args.random is not None
    checks: Iterator[Checked]
    if is_random:
        checks = fuzz(checker, args.random, args.seed, args.types)
    else:
        checks = check_files(checker, args.files, args.format, args.bra, args.ket)
    rows = saving_faults(checks, checker, args.shrink, is_random=is_random)
    reports: list[tuple[str, Report]] = []
    try:
        for name, case, report, saved in rows:
            if args.json or not is_random or report.verdict != "agree":
                print_row(name, case, report, saved, as_json=args.json)
            findings = tuple(replace(finding, witness=None) for finding in report.findings)
            reports.append((name, replace(report, findings=findings)))
    finally:
        if args.junit and reports:
            write_text(args.junit, junit_xml(reports))
    every = [finding for _, report in reports for finding in report.findings]
    if not args.json:
        outcomes = Counter(finding.outcome for finding in every)
        print_summary(len(reports), outcomes, args.seed if is_random else None)
    verdict = overall_verdict(every, is_random=is_random)
    has_bad_file = any(finding.subject == THE_INPUT for finding in every)
    return BAD_INPUT if has_bad_file and verdict != "disagree" else _STATUS[verdict]
