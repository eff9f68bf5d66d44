"""What is spent on a sharper value, once there is one."""

import random

import pytest
from circuit_oracle import random_pair, reference

import tnsat
from tnsat._circuits import opinions, path_sums
from tnsat._tensor.execution import floats


def test_a_second_opinion_that_overruns_its_price_is_stopped(monkeypatch):
    began = []

    def endless(plan):
        began.append(plan)
        while True:
            plan._task.budget.tick("contracting")

    monkeypatch.setattr(path_sums.PathSumPlan, "run", endless)
    monkeypatch.setattr(opinions, "_OVERRUN", 0)
    circuit = tnsat.Circuit(1)
    for _ in range(30):
        circuit.rx(0.3, 0).rz(0.7, 0)
    for _ in range(30):
        circuit.rz(-0.7, 0).rx(-0.3, 0)
    result = tnsat.amplitude(circuit.rx(2e-9, 0), bra="1", ket="0")
    assert began and abs(result.value + 1e-9j) <= result.error < 1e-12


@pytest.mark.usefixtures("path_sum_alone")
def test_a_signed_integer_network_is_taken_exactly_only_if_an_estimate_is_poor(monkeypatch):
    taken, exact_totals = [], floats.exact_totals
    monkeypatch.setattr(floats, "_SLOW_EXACT_SECONDS", 0)
    monkeypatch.setattr(floats, "exact_totals", lambda *x: taken.append(x) or exact_totals(*x))
    rng = random.Random(0)
    for _ in range(5):
        ours, theirs = random_pair(rng, 8, 600, ("h", "ccx"))
        result, expected = (
            tnsat.amplitude(ours, bra="0", ket="0"),
            reference(theirs, "0" * 8, "0" * 8),
        )
        assert abs(result.value - expected) <= result.error + 1e-14
        assert result.error <= 1e-10 * abs(expected)
    assert not taken
    monkeypatch.setattr(floats, "WORST_ERROR", 1e-16)
    assert tnsat.amplitude(ours, bra="0", ket="0").value == pytest.approx(expected, abs=1e-14)
    assert taken
