"""Count with d4: `pip install d4solver`, then `python d4.py FILE`."""

from decimal import Context, Decimal

import py_d4
from competition import Unsupported, main


def count(task):
    if task.shown is not None:
        raise Unsupported("d4's Python binding takes no projection")
    if not task.weights:
        value = int(py_d4.Solver(task.clauses, task.variables).count().getResult())
        return value, value > 0

    def weighted_count(weights):
        divide = Context(prec=50).divide
        texts = {x: f"{divide(w.numerator, w.denominator):f}" for x, w in weights.items()}
        solver = py_d4.Solver(task.clauses, task.variables)
        solver.setWeights(texts, py_d4.WeightType.FLOAT)
        # The binding gives six digits and drops the zeros among them, which say how good it is.
        return Decimal(f"{Decimal(solver.count().getResult()):.5e}")

    value = weighted_count(task.weights)
    task.refuse_noise(value, weighted_count)
    return value or 0, None


if __name__ == "__main__":
    main(count)
