"""`tnsat sample`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from tnsat._circuits.amplitude import as_circuit
from tnsat._circuits.sampling import circuit_samples
from tnsat._cli import options
from tnsat._cli.output import print_json, print_lines
from tnsat._formats.results import start_remark
from tnsat._model.arguments import bad_value
from tnsat._model.states import product_state
from tnsat._model.terminal import say


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument("--shots", type=int, default=1, metavar="N", help="how many (default: 1)")
    options.add_start(parser)
    options.add_tolerance(parser, "the distribution")
    options.add_output(parser)
    options.add_limits(parser)


def run(args: Namespace) -> int:
    budget = options.budget(args)
    if args.shots < 0:
        raise bad_value("shots", "0 or more", args.shots)
    circuit = as_circuit(args.file, format=args.format, budget=budget)
    ket = product_state("0" if args.ket is None else args.ket, circuit.qubits, "ket")
    samples = circuit_samples(circuit, args.shots, ket, budget, args.tolerance)
    if args.json:
        print_json(
            {"samples": samples, "ket": ket, "seed": args.seed, "seconds": round(budget.elapsed, 6)}
        )
        return 0
    print_lines(samples)
    if not args.quiet:
        say(start_remark(ket, args.ket is None))  # standard output stays a plain list
    return 0
