"""`tnsat sample`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from tnsat._cli import options
from tnsat._cli.output import print_json, print_lines, print_text
from tnsat._formats.results import start_remark
from tnsat._model.arguments import checked_count
from tnsat._model.circuit import Circuit
from tnsat._model.states import product_state
from tnsat._model.terminal import say
from tnsat._queries.sample import compiled_for, refuse_for_circuit, sampled


def add_arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument("--shots", type=int, default=1, metavar="N", help="how many (default: 1)")
    options.add_start(parser)
    options.add_tolerance(parser, "the distribution")
    options.add_assume(parser)
    options.add_origin(parser)
    options.add_output(parser)
    options.add_limits(parser)


def run(args: Namespace) -> int:
    budget, shots = options.budget(args), checked_count("shots", args.shots)
    assumed = options.assumed(args)
    found = sampled(args.file, args.format, budget)
    fields: dict[str, object]
    if isinstance(found, Circuit):
        from tnsat._circuits.sampling import circuit_samples

        refuse_for_circuit(assumed, args.formula)
        ket = product_state("0" if args.ket is None else args.ket, found.qubits, "ket")
        strings = circuit_samples(found, shots, ket, budget, args.tolerance)
        if not args.json:
            print_lines(strings)
            if not args.quiet:
                say(start_remark(ket, args.ket is None))  # standard output stays a plain list
            return 0
        fields = {"samples": strings, "ket": ket}
    else:
        compiled, left = compiled_for(found, assumed, args.formula, args.ket, budget)
        if not args.json:
            print_text(compiled._batches(shots, left, None, budget, as_text=True))
            return 0
        fields = {"samples": compiled._sample(shots, left, None, budget)}
    print_json(fields | {"seed": args.seed, "seconds": round(budget.elapsed, 6)})
    return 0
