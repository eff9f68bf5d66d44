"""What `tnsat check` prints and saves."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from tnsat._check.case import Case
from tnsat._check.records import Saved
from tnsat._check.report import Outcome, Report
from tnsat._check.routes import sharing_text
from tnsat._cli.output import print_json, print_lines
from tnsat._formats.results import result_fields
from tnsat._model.formula import Formula
from tnsat._model.terminal import printable


def _fields(case: Case | None, report: Report, saved: Saved) -> dict[str, object]:
    fields: dict[str, object] = {"verdict": report.verdict, "exact": False, "engine": None}
    if case and report.result:
        is_complex = not isinstance(case.instance, Formula) or case.instance.is_complex
        fields |= result_fields(report.result, as_complex=is_complex)
    fields["seconds"] = round(report.seconds, 6)
    fields["findings"] = [
        {
            "subject": finding.subject,
            "outcome": finding.outcome,
            "detail": finding.detail,
            "answer": finding.answer,
            "chance": finding.chance,
            "witness": saved.get(place),
            "routes": finding.routes,
            "shared": finding.shared,
        }
        for place, finding in enumerate(report.findings)
    ]
    return fields


def _finding_lines(report: Report, saved: Saved, *, faults_only: bool = False) -> Iterator[str]:
    for place, finding in enumerate(report.findings):
        if finding.outcome != "agree" or not faults_only:
            yield printable(str(finding))
            for number, route in enumerate(finding.routes, 1):
                yield f"route {number}: {route}"
        elif finding.shared not in ((), ("reader",)):
            yield f"the two routes share {sharing_text(finding.shared)}"
        if place in saved and finding.witness is not None:
            clauses = len(finding.witness.clauses) + len(finding.witness.xors)
            size = f"variables: {finding.witness.variables:,}, clauses: {clauses:,}"
            yield f"wrote {printable(saved[place])} ({size})"


def print_report(case: Case, report: Report, saved: Saved, *, as_json: bool) -> None:
    if as_json:
        print_json(_fields(case, report, saved))
    else:
        print_lines([*_finding_lines(report, saved), f"verdict: {report.verdict}"])


def print_relation(report: Report, *, as_json: bool, quiet: bool) -> None:
    """Of two circuits."""
    [finding] = report.findings
    relation, _, how = finding.detail.partition(": ")
    if as_json:
        overlap = result_fields(report.result, as_complex=True) if report.result else {}
        fields = _fields(None, report, {})
        print_json(fields | overlap | {"seconds": fields["seconds"], "relation": relation})
    else:
        print_lines(
            [relation] if quiet else [relation, f"# {printable(how)}", f"verdict: {report.verdict}"]
        )


def print_row(name: str, case: Case | None, report: Report, saved: Saved, *, as_json: bool) -> None:
    if as_json:
        print_json({"instance": name, **_fields(case, report, saved)})
        return
    details = (f"    {line}" for line in _finding_lines(report, saved, faults_only=True))
    print_lines([f"{report.verdict:<9}{report.seconds:8.2f} s  {printable(name)}", *details])


def print_summary(instances: int, outcomes: Counter[Outcome], seed: int | None) -> None:
    counts = ", ".join(f"{number:,} {outcome}" for outcome, number in outcomes.most_common())
    origin = "" if seed is None else f" from seed {seed}"
    print_lines([f"{instances:,} instance{'s' * (instances != 1)}{origin}: {counts}"])
    if seed is not None and set(outcomes) != {"agree"}:
        print_lines(["to repeat the instance seed-S: --random 1 --seed S"])
