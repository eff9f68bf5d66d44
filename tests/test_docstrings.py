"""The examples in the source's docstrings."""

import doctest
import importlib
from pathlib import Path

import pytest

import tnsat

ROOT = Path(tnsat.__file__).parent
MODULES = [
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(ROOT.rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("name", MODULES)
def test_examples(name):
    failed, tried = doctest.testmod(importlib.import_module(name))
    assert tried
    assert not failed


def test_every_public_name_loads():
    for name in dir(tnsat):
        assert getattr(tnsat, name).__doc__
