"""`tnsat amplitude`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from itertools import chain

from tnsat._circuits.amplitude import as_circuit, circuit_amplitude
from tnsat._circuits.bras import Bras
from tnsat._circuits.bras_file import read_bras
from tnsat._circuits.task import PRECISIONS, AmplitudeTask, checked_tolerance, results_of
from tnsat._circuits.values import Amplitudes
from tnsat._cli import options
from tnsat._cli.output import print_json, print_lines, print_text
from tnsat._formats.numbers import bound_text
from tnsat._formats.results import (
    amplitude_remarks,
    amplitude_rows,
    amplitude_text,
    has_plain_digits,
    result_fields,
    state_text,
)
from tnsat._model.errors import InputError
from tnsat._model.result import Result
from tnsat._model.states import OPEN, product_state
from tnsat._model.terminal import say


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    options.add_states(parser)
    parser.add_argument(
        "--bras",
        metavar="FILE",
        help="many bras, one per line; there and in --bra, * leaves a qubit open",
    )
    options.add_engine(parser)
    parser.add_argument(
        "--exact", action="store_true", help="for Clifford+T circuits: the value in Z[w]/2^k"
    )
    parser.add_argument(
        "--precision",
        choices=PRECISIONS,
        default="double",
        help="complex128 or complex64 (default: double)",
    )
    options.add_tolerance(parser, "the amplitude")
    options.add_output(parser)
    options.add_limits(parser)
    options.add_long_runs(parser)


def run(args: Namespace) -> int:
    budget = options.budget(args)
    if args.bras is not None and args.bra != "+":
        raise InputError("give --bra or --bras, not both")
    if args.bras == args.file == "-":
        raise InputError("the circuit and the bras cannot both come from standard input")
    circuit = as_circuit(args.file, format=args.format, budget=budget)
    ket = product_state(args.ket, circuit.qubits, "ket")
    how = options.keywords(args, "engine", "exact", "precision")
    if args.bras is None and OPEN not in args.bra:
        bra = product_state(args.bra, circuit.qubits, "bra")
        result = circuit_amplitude(
            circuit, bra, ket, budget, **how, tolerance=args.tolerance, **options.long_runs(args)
        )
        _print_one(result, bra, ket, args)
        return 0
    for name, value in options.long_runs(args).items():
        if value is not None:
            raise InputError(f"--{name} takes a single amplitude, not --bras or open qubits")
    patterns = [args.bra] if args.bras is None else read_bras(args.bras, circuit.qubits, budget)
    bras = Bras(patterns, circuit.qubits, budget)
    task = AmplitudeTask(ket, budget, **how, tolerance=checked_tolerance(args.tolerance))
    answer = task.run(circuit, bras)
    if isinstance(answer, Amplitudes) and has_plain_digits(answer.error):
        _print_from_state(answer, bras, ket, budget.elapsed, args)
    else:
        _print_many(results_of(answer, args.exact, budget), bras.listed(), ket, args)
    if not args.quiet and not args.json:
        say(_state_remark("ket", ket, args))  # standard output stays a plain table
    return 0


def _state_remark(role: str, state: str, args: Namespace) -> str:
    hint = f" (the default; --{role} 0 gives all zeros)" if getattr(args, role) == "+" else ""
    return f"# {role} {state_text(state)}{hint}"


def _print_one(result: Result, bra: str, ket: str, args: Namespace) -> None:
    if args.json:
        print_json(result_fields(result, as_complex=True) | {"bra": bra, "ket": ket})
        return
    print_lines([amplitude_text(result)])
    if not args.quiet:
        states = _state_remark("bra", bra, args), _state_remark("ket", ket, args)
        print_lines([*states, *amplitude_remarks(result)])


def _print_many(results: list[Result], bras: list[str], ket: str, args: Namespace) -> None:
    pairs = zip(bras, results, strict=True)
    if args.json:
        rows = [{"bra": bra, **result_fields(result, as_complex=True)} for bra, result in pairs]
        shared = {key: rows[-1][key] for key in ("exact", "engine", "seconds")}
        print_json({"amplitudes": rows, "ket": ket, **shared})
        return
    print_lines(f"{bra} {amplitude_text(result)}" for bra, result in pairs)


def _print_from_state(
    found: Amplitudes, bras: Bras, ket: str, seconds: float, args: Namespace
) -> None:
    """As `_print_many`, with no Python work for each value."""
    if not args.json:
        print_text(amplitude_rows(bras.patterns, found.values, found.error, ("", " ", "", "i\n")))
        return
    import json

    shared = {"exact": False, "engine": "tensor", "seconds": round(seconds, 6)}
    rest = json.dumps(shared | {"error": bound_text(found.error)})[1:]
    joints = ', {"bra": "', '", "real": "', '", "imag": "', f'", {rest}'
    rows = amplitude_rows(bras.patterns, found.values, found.error, joints)
    end = f"], {json.dumps({'ket': ket, **shared})[1:]}\n"
    print_text(chain(['{"amplitudes": [', next(rows)[2:]], rows, [end]))
