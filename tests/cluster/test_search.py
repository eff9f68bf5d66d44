"""A search on workers and under a checkpoint: stopped, killed, resumed and refused."""

import copy
import json
import math
import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest
from cluster_cases import GRID_12, Stop, content, edit_at_random, open_cubes, reseal
from oracle import assert_value

import tnsat
from tnsat import Formula
from tnsat._cdp import engine as engines
from tnsat._cluster import bundles
from tnsat._counting.policy import Decision
from tnsat._counting.portfolio import Portfolio
from tnsat._counting.situation import Situation
from tnsat.generate import grid, random_circuit, random_cnf

SMALL = random_cnf(44, width=3, density=2.0, seed=1)
WIDE = random_cnf(44, width=7, density=1.45, seed=1)
LARGE = random_cnf(62, width=3, density=2.0, seed=1)


@pytest.fixture(autouse=True)
def hasty(monkeypatch):
    """Distributes at the first pause, and in bundles as short as can be."""
    monkeypatch.setattr(engines, "_SCOUTING_SECONDS", 0)
    monkeypatch.setattr(engines, "_TURN_BEFORE_DISTRIBUTING", 0)
    monkeypatch.setattr(bundles, "SHORTEST", 0)
    monkeypatch.setattr(bundles, "LONGEST", 0)
    monkeypatch.setattr(bundles, "_SECONDS_A_WORKER", 0)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "checkpoint"


def contracted(formula):
    return tnsat.count(formula, engine="tensor", exact=True, threads=1).value


def stop_in_a_few_bundles(path):
    """A progress callback that ends the run once the file has cubes, and a few more are done.

    A search that finds a better decomposition starts again, and then has nothing done.
    """
    seen = set()

    def progress(stage, done):
        if path.exists():
            seen.add(done)
        if done and len(seen) > 4:
            raise Stop

    return progress


def in_many_runs(function, source, path, **options):
    for runs in range(1, 2000):
        with suppress(Stop):
            progress = stop_in_a_few_bundles(path) if runs < 6 else None
            return function(source, checkpoint=path, progress=progress, **options), runs
        assert open_cubes(path) is not None
    raise AssertionError("no run makes progress")


@pytest.fixture
def begun(path):
    with pytest.raises(Stop):
        tnsat.count(LARGE, engine="cdp-2sat", checkpoint=path, progress=stop_in_a_few_bundles(path))
    assert 0 < sum(share for _, share in open_cubes(path)) < 1
    return path


@pytest.mark.parametrize(
    ("engine", "formula"),
    [
        ("cdp", grid(14)),
        ("cdp-2sat", SMALL),
        ("cdp-3sat", SMALL),
        ("cdp-2sat", WIDE),
    ],
    ids=["cdp", "cdp-2sat", "cdp-3sat", "exclusion"],
)
@pytest.mark.parametrize("workers", [0, 3])
def test_each_engine_survives_many_stops(engine, formula, workers, path):
    with ThreadPoolExecutor(workers or 1) as pool:
        options = {"engine": engine, "cluster": pool if workers else None, "threads": 2}
        result, runs = in_many_runs(tnsat.count, formula, path, **options)
    assert runs > 1
    assert result.value == (
        contracted(formula) if formula is not WIDE else tnsat.count(WIDE, engine=engine).value
    )
    assert "result" in content(path)
    assert tnsat.count(formula, checkpoint=path).value == result.value


@pytest.mark.parametrize("weights", [{1: -3, 2: 0.1}, {3: 1j, 4: 0.3}, {5: 7**600}], ids=range(3))
@pytest.mark.parametrize("exact", [False, True])
def test_every_kind_of_sum_survives_many_stops(weights, exact, path):
    formula = Formula(SMALL.clauses, weights=weights, factor=3)
    result, runs = in_many_runs(tnsat.count, formula, path, engine="cdp-2sat", exact=exact)
    assert runs > 1
    assert_value(result, contracted(formula))


def test_a_sum_that_cancels_goes_on_exactly(path):
    formula = Formula(
        [*SMALL.clauses, [45, 1, 2], [-45, 1, 2]], weights={45: 0.1, -45: -0.1, 3: 0.7}
    )
    result, _ = in_many_runs(tnsat.count, formula, path, engine="cdp-2sat")
    assert (result.value, result.satisfiable) == (0, True)


def test_a_projected_count_is_split_on_its_projected_variables(path):
    formula = Formula(random_cnf(60, width=3, density=2.6, seed=2).clauses, shown=range(1, 25))
    result, runs = in_many_runs(tnsat.count, formula, path, engine="cdp-3sat")
    assert runs > 1
    assert result.value == tnsat.count(formula, engine="cdp").value


@pytest.mark.parametrize("exact", [False, True])
def test_an_amplitude_by_search(exact, tmp_path, path):
    source = tmp_path / "circuit.qasm"
    source.write_text(
        random_circuit(9, depth=36 if exact else 16, gates="clifford+t" if exact else "universal")
    )
    options = {"ket": "0", "exact": exact}
    result, runs = in_many_runs(tnsat.amplitude, source, path, engine="cdp", **options)
    assert runs > 1
    expected = tnsat.amplitude(source, **options).value
    assert complex(result.value) == pytest.approx(complex(expected), abs=1e-12)
    with pytest.raises(tnsat.InputError, match="was begun by"):
        tnsat.amplitude(source, checkpoint=path, **options)


@pytest.mark.parametrize("method", ["components", "dpll"])
def test_auto_hands_over_a_search_and_goes_on_with_it(method, path, monkeypatch):
    def decide(now):
        is_ready = method == "components" or now.dpll.forecast < math.inf
        return Decision("distribute" if is_ready else "dpll", 1e-6, "told so", {"dpll": 1.0})

    monkeypatch.setattr(Portfolio.run, "__defaults__", (decide,))
    monkeypatch.setattr(Situation, "prefers_dpll", method == "dpll")
    formula = grid(17) if method == "components" else random_cnf(260, width=3, density=4.3, seed=4)
    with pytest.raises(Stop):
        tnsat.count(formula, checkpoint=path, threads=1, progress=stop_in_a_few_bundles(path))
    assert (content(path)["formula"]["method"] == "components") == (method == "components")
    monkeypatch.undo()
    assert tnsat.count(formula, checkpoint=path).value == tnsat.count(formula).value


def test_auto_hands_over_the_plan_of_a_preprocessed_formula(path):
    # Preprocessing takes the only fractions away, so the plan is run exactly.
    clauses = [*grid(20).clauses, [401], [402]]
    formula = Formula(clauses, weights={401: 0.5, 402: 2})
    result = tnsat.count(formula, checkpoint=path)
    assert result.engine == "tensor"
    assert json.loads(path.read_text())["version"] == 1
    assert tnsat.count(formula, checkpoint=path).value == result.value
    assert result.value == pytest.approx(contracted(grid(20)), rel=1e-10)


def test_an_engine_takes_over_no_other_engines_work(begun, tmp_path):
    before = begun.read_bytes()
    for engine in ("tensor", "cdp"):
        with pytest.raises(tnsat.InputError, match="begun by engine='cdp-2sat'"):
            tnsat.count(LARGE, engine=engine, checkpoint=begun)
    with pytest.raises(tnsat.InputError, match="another instance"):
        tnsat.count(SMALL, checkpoint=begun)
    assert begun.read_bytes() == before
    tnsat.count(grid(12), engine="tensor", checkpoint=tmp_path / "plan")
    with pytest.raises(tnsat.InputError, match="begun by engine='tensor'"):
        tnsat.count(grid(12), engine="cdp", checkpoint=tmp_path / "plan")
    assert tnsat.count(grid(12), checkpoint=tmp_path / "plan").value == GRID_12


def test_marginals_are_not_split_into_cubes(path):
    with pytest.raises(tnsat.InputError, match=r"marginals.* is for the tensor"):
        tnsat.count(SMALL, engine="cdp", marginals=True, checkpoint=path)


@pytest.mark.parametrize("name", ["components", "exclusion", "lookahead", "result"])
def test_version_2_checkpoints_open(name, path):
    folder = Path(__file__).parent / "version2"
    path.write_bytes((folder / f"{name}.checkpoint").read_bytes())
    formula = tnsat.read(folder / "formula.cnf")
    assert_value(tnsat.count(formula, checkpoint=path), contracted(formula))


@pytest.mark.parametrize("name", ["components", "exclusion", "lookahead", "result"])
def test_an_edited_file_is_refused_or_run_but_never_crashes(name, path, monkeypatch):
    monkeypatch.undo()
    folder, rng = Path(__file__).parent / "version2", random.Random(0)
    formula, sound = tnsat.read(folder / "formula.cnf"), folder / f"{name}.checkpoint"
    refused = 0
    for _ in range(80):
        edited = copy.deepcopy(content(sound))
        edit_at_random(edited.get("formula", edited) if rng.random() < 0.6 else edited, rng)
        path.write_bytes(sound.read_bytes())
        reseal(path, edited)
        try:
            tnsat.count(formula, checkpoint=path, threads=1)
        except tnsat.InputError:
            refused += 1
    assert 10 < refused < 80
