"""Count with Ganak: `pip install pyganak`, then `python ganak.py FILE`."""

import pyganak
from competition import LARGEST, SMALLEST, Unsupported, main


def run(counter, task, shown, weights=()):
    counter.new_vars(task.variables)
    counter.add_clauses(task.clauses)
    for literal, weight in weights:
        counter.set_lit_weight(literal, float(weight))
    if shown is not None:
        counter.set_sampling_set(sorted(shown))
    return counter.count()


def count(task):
    if not task.weights:
        value = run(pyganak.Counter(), task, task.shown)
        return value, value > 0
    if any(w and not SMALLEST <= abs(w) <= LARGEST for w in task.weights.values()):
        raise Unsupported("pyganak takes floats, and a weight is outside their range")
    # With as many bits as the largest partial sum has, integer weights cancel exactly.
    exactly = task.signed and task.integral
    spare = sum(int(abs(w)).bit_length() for w in task.weights.values()) + task.variables

    def weighted_count(weights):
        counter = pyganak.WeightedCounter(prec=128 + (spare if exactly else 0))
        return run(counter, task, task.shown, weights.items())

    value = weighted_count(task.weights)
    if not exactly:
        task.refuse_noise(value, weighted_count)
    if SMALLEST <= abs(value) <= LARGEST:
        return value, True
    if not run(pyganak.Counter(), task, ()):
        return 0, False
    if value or task.may_underflow():
        raise Unsupported("pyganak returns a float, and the value may be outside their range")
    return value, True


if __name__ == "__main__":
    main(count)
