"""Count with tididi: `pip install tididi-cnf`, then `python tididi.py FILE`."""

import tididi_cnf
from competition import LARGEST, SMALLEST, Unsupported, main


def run(task, mode, shown):
    try:
        answer = tididi_cnf.count(
            task.clauses,
            mode=mode,
            num_vars=task.variables,
            show=shown,
            weights=task.weights or None,
        )
    except tididi_cnf.Error as error:
        raise Unsupported(f"tididi: {error}") from None
    return answer.count, answer.satisfiable


def count(task):
    if task.kind != "wmc":
        return run(task, task.kind, task.shown)
    if not task.signed:
        value, satisfiable = run(task, "wmc", None)
        if not satisfiable or SMALLEST <= value <= LARGEST:
            return value, satisfiable
    # A float would cancel or leave its range. Projected on every variable, the value is a fraction.
    return run(task, "pwmc", range(1, task.variables + 1))


if __name__ == "__main__":
    main(count)
