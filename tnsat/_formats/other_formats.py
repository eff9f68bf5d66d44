"""Files that people hand to a model counter by mistake, so that each can be refused by name."""

from __future__ import annotations

import re

from tnsat._model.errors import InputError

_ENCODE = "which tnsat does not read: encode it as CNF"
# How the first line that is no DIMACS comment begins, and what such a file is.
_FIRST_LINES = {
    r"version https://git-lfs": "a Git LFS pointer: `git lfs pull` fetches the file itself",
    r"(?i:<(!doctype html|html))": "a web page: download the raw file",
    r"\*.*#variable=|(min|max|soft):|([+-]?\d+\s+~?x\d+\s+)+[<>]?=": (
        f"in the pseudo-Boolean format OPB, {_ENCODE}"
    ),
    r"p\s+knf\b|k\s+\d+\s+-?\d": f"in the format KNF, with cardinality constraints, {_ENCODE}",
    r"p\s+w?cnf\+": f"in the format CNF+, with cardinality constraints, {_ENCODE}",
    r"(BAYES|MARKOV)(\s|$)": f"a graphical model in the format UAI, {_ENCODE} with weights",
    r"network\b.*\{": f"a Bayesian network in the format BIF, {_ENCODE} with weights",
    r"a[ai]g(\s+\d+){5}": f"a Boolean circuit in the format AIGER, {_ENCODE}, as aigtocnf does",
    r"\(\s*(set-(logic|info|option)|declare-(fun|const))\b": f"in the format SMT-LIB, {_ENCODE}",
    r"p\s+dnf\b": f"in disjunctive normal form (DNF), {_ENCODE}",
    r"p\s+(edge|col|tw)\s+\d": "a graph, not a formula",
}
# How a line among the clauses begins.
_LATER_LINES = {
    r"k\s+\d": "a `k` line is a cardinality constraint of the format KNF: encode it as clauses",
    r"[-\d\s]+[<>]=": "this is a cardinality constraint of the format CNF+: encode it as clauses",
    r"[ae](\s+\d+)+\s*$": "quantifiers belong to the format QDIMACS; for a projection, list the "
    "counted variables in `c p show ... 0`",
    r"h\s+-?\d": "hard clauses belong to MaxSAT, which is not model counting",
}
_LINES_SEARCHED = 1000


def refuse_other_format(text: str, name: str) -> None:
    """Raise an error that names the format of `text`, if it is one of these."""
    lines = re.finditer(r"(?m)^[^\S\n]*([^c#;\s].{0,400})", text)
    for _, match in zip(range(_LINES_SEARCHED), lines, strict=False):
        for start, what in _FIRST_LINES.items():
            if re.match(start, match[1]):
                raise InputError(f"is {what}", name, text.count("\n", 0, match.start()) + 1)
        if not match[1].startswith("*"):  # a comment in OPB
            return


def other_line(line: str) -> str | None:
    """Why a line that is no clause cannot be read, if it comes from another format."""
    line = line.strip()[:1000]
    return next((why for start, why in _LATER_LINES.items() if re.match(start, line)), None)
