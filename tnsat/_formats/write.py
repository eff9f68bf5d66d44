"""A formula to a file."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import IO, Any, BinaryIO

from tnsat._formats.cnf.writer import cnf_lines
from tnsat._model.arguments import typed
from tnsat._model.errors import InputError
from tnsat._model.files import FilePath, writing
from tnsat._model.formula import Formula
from tnsat._model.literals import described

_COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}


@typed
def write(
    formula: Formula, file: FilePath | IO[str] | IO[bytes], *, format: str = "competition"
) -> None:
    """Write `formula` as a CNF file.

    `file` is a path, or a file object in text or binary mode, which is left open. A path is written
    whole or not at all, and is compressed if it ends in .gz, .bz2 or .xz.

    `format` is dimacs, competition, 2020, cachet, minic2d or ind. One that cannot hold the formula
    raises `InputError`.
    """
    if not isinstance(formula, Formula):
        raise InputError(f"`formula` must be a Formula, not {described(formula)}")
    if not isinstance(format, str):
        raise InputError(f"`format` must be a str, not {described(format)}")
    save_lines(file, cnf_lines(formula, format))


def save_lines(file: FilePath | IO[str] | IO[bytes], lines: Iterable[str]) -> None:
    with binary_output(file) as write:
        for line in lines:
            write(f"{line}\n".encode(errors="backslashreplace"))


@contextmanager
def binary_output(file: Any) -> Iterator[Callable[[bytes], object]]:
    """A function that writes to a file object, or to a path.

    A path is written whole or not at all, and compressed if its name says so.
    """
    if isinstance(file, str | os.PathLike):
        with ExitStack() as stack:
            stream = stack.enter_context(writing(file))
            if module := _COMPRESSORS.get(os.path.splitext(file)[1].lower()):
                stream = stack.enter_context(_compressing(module, stream))
            yield stream.write
        return
    if not callable(getattr(file, "write", None)):
        raise InputError(f"`file` must be a path or a file object, not {described(file)}")
    # Wrappers such as tempfile's show their mode only by what they accept.
    try:
        file.write("")
        is_text = True
    except TypeError:
        is_text = False
    yield (lambda data: file.write(data.decode())) if is_text else file.write


def _compressing(module: str, file: BinaryIO) -> BinaryIO:
    library = import_module(module)
    # By default gzip would record the time and the name of the temporary file.
    if module == "gzip":
        return io.BufferedWriter(library.GzipFile("", "wb", fileobj=file, mtime=0))
    return io.BufferedWriter(library.open(file, "wb"))
