"""`tnsat expect`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from tnsat._circuits.amplitude import as_circuit
from tnsat._circuits.expectation import circuit_expectation
from tnsat._cli import options
from tnsat._cli.output import print_json, print_lines
from tnsat._formats.numbers import bound_text, number_text
from tnsat._formats.results import result_fields, start_remark
from tnsat._model.states import product_state


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument(
        "observable", metavar="OBSERVABLE", help='such as "0.5 X1 Z2 - 2 Z0 Y4 + 0.25"'
    )
    options.add_start(parser)
    options.add_tolerance(parser, "the value")
    options.add_output(parser)
    options.add_limits(parser)


def run(args: Namespace) -> int:
    budget = options.budget(args)
    circuit = as_circuit(args.file, format=args.format, budget=budget)
    ket = product_state("0" if args.ket is None else args.ket, circuit.qubits, "ket")
    result = circuit_expectation(circuit, args.observable, ket, budget, args.tolerance)
    if args.json:
        print_json(result_fields(result) | {"ket": ket})
        return 0
    print_lines([number_text(result.value, result.error)])
    if not args.quiet:
        error = f"# error about {bound_text(result.error)}" if result.error else "# exactly 0"
        engine = f"# engine {result.engine}, {result.seconds:.3f} s"
        print_lines([start_remark(ket, args.ket is None), error, engine])
    return 0
