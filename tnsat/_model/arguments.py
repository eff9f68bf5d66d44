"""The types of the options of public functions. An option has the same type in all of them."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from functools import wraps
from numbers import Rational
from typing import Any, ParamSpec, TypeVar

from tnsat._model.errors import InputError, option
from tnsat._model.terminal import ProgressBar, erase_bar

_P = ParamSpec("_P")
_R = TypeVar("_R")


def _switch(value: Any) -> bool:
    if value is not None and value not in (False, True):
        raise TypeError
    return bool(value)


def _real(value: Any) -> float:
    if isinstance(value, bool) or not hasattr(value, "__float__"):
        raise TypeError
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _whole(value: Any) -> int:
    if isinstance(value, bool) or int(value) != value:
        raise TypeError
    return int(value)


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError
    return value


def _size(value: Any) -> str | int:
    return value if isinstance(value, str) else int(_real(value))


def _path(value: Any) -> Any:
    if "\0" in _text(os.fspath(value)):
        raise TypeError
    return value


def _progress(value: Any) -> Any:
    if callable(value):
        return value
    return ProgressBar() if _switch(value) else None


def _optimizer(value: Any) -> Any:
    if not (isinstance(value, str) or callable(value) or hasattr(value, "search")):
        raise TypeError
    return value


def _optional(convert: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda value: None if value is None else convert(value)


_TYPES: dict[str, tuple[Callable[[Any], Any], str]] = {
    name: (convert, wanted)
    for names, convert, wanted in (
        ("exact marginals reduce shrink tree", _switch, "True or False"),
        ("n seed shots slices", _whole, "a whole number"),
        ("random threads", _optional(_whole), "a whole number"),
        ("seconds timeout", _optional(_real), "a number of seconds"),
        ("tolerance", _optional(_real), "a number"),
        ("bra engine ket precision", _text, "a string"),
        ("format", _optional(_text), "a string"),
        ("memory", _optional(_size), "a number of bytes, or text such as '8G'"),
        ("checkpoint output plan", _optional(_path), "a path"),
        ("path", _path, "a path"),
        ("optimizer", _optional(_optimizer), "an optimizer of opt_einsum or cotengra, or its name"),
        ("progress", _progress, "True, or a function of the stage and its share that is done"),
    )
    for name in names.split()
}


def bad_value(name: str, wanted: str, value: object) -> InputError:
    import reprlib

    is_long = isinstance(value, int) and value.bit_length() > 128
    found = "so long an integer" if is_long else reprlib.repr(value)
    return InputError(f"{option(name)} must be {wanted}, not {found}")


def _converted(name: str, value: object, convert: Callable[[Any], Any], wanted: str) -> Any:
    try:
        return convert(value)
    except (TypeError, ValueError, OverflowError):
        raise bad_value(name, wanted, value) from None


def checked(name: str, value: object) -> Any:
    """The value of an option as a built-in type, or an `InputError` that names the option."""
    return _converted(name, value, *_TYPES[name])


def checked_count(name: str, value: int) -> int:
    if (count := checked(name, value)) < 0:
        raise bad_value(name, "0 or more", value)
    return int(count)


def entry_point(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Check the types of a public function's options, and erase its progress bar when it ends."""

    @wraps(function)
    def call(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        for name in kwargs.keys() & _TYPES:
            kwargs[name] = checked(name, kwargs[name])
        try:
            return function(*args, **kwargs)
        finally:
            if isinstance(kwargs.get("progress"), ProgressBar):
                erase_bar()

    return call


def _number(value: Any) -> Any:
    """A fraction stays exact."""
    return value if isinstance(value, Rational) and not isinstance(value, bool) else _real(value)


_ANNOTATIONS: dict[str, tuple[Callable[[Any], Any], str]] = {
    "int": (_whole, "a whole number"),
    "int | None": (_optional(_whole), "a whole number"),
    "float": (_number, "a number"),
    "float | Fraction": (_number, "a number"),
    "str": (_text, "a string"),
}


def typed(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Check the arguments of a public function that are annotated as numbers or as strings."""
    code = function.__code__
    positional = code.co_varnames[: code.co_argcount]

    def converted(name: str, value: object) -> Any:
        rule = _ANNOTATIONS.get(function.__annotations__.get(name, ""))
        return _converted(name, value, *rule) if rule else value

    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> _R:
        args = (*map(converted, positional, args), *args[len(positional) :])
        return function(*args, **{name: converted(name, x) for name, x in kwargs.items()})

    return call
