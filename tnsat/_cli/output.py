"""Standard output."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping
from itertools import islice

from tnsat._model.terminal import erase_bar


def print_lines(lines: Iterable[str]) -> None:
    erase_bar()
    rest = iter(lines)
    while batch := list(islice(rest, 64)):
        sys.stdout.write("\n".join(batch) + "\n")
    sys.stdout.flush()


def print_text(pieces: Iterable[str]) -> None:
    erase_bar()
    sys.stdout.writelines(pieces)
    sys.stdout.flush()


def print_json(fields: Mapping[str, object]) -> None:
    import json

    print_lines([json.dumps(fields)])


def print_json_with(
    fields: Mapping[str, object], key: str, pairs: Iterable[tuple[str, object]]
) -> None:
    """The fields and then, under `key`, an object that is too large to hold as text."""
    import json

    erase_bar()
    sys.stdout.write(json.dumps({**fields, key: {}}).removesuffix("}}"))
    for at, (name, value) in enumerate(pairs):
        sys.stdout.write(f"{', ' * (at > 0)}{json.dumps(name)}: {json.dumps(value)}")
    print_lines(["}}"])


def print_or_write(lines: Iterable[str], output: str | None) -> None:
    if output is None or output == "-":
        print_lines(lines)
    else:
        from tnsat._formats.write import save_lines

        save_lines(output, lines)
