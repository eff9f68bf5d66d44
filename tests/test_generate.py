"""Generated instances have the stated shape, and depend on their seed alone."""

from collections import Counter

import pytest
from oracle import brute_force

from tnsat import InputError, generate

SEEDED = [
    generate.random_cnf,
    generate.signed_two_sat,
    generate.regular_cover,
    generate.random_circuit,
    generate.iqp_circuit,
]


@pytest.mark.parametrize("family", SEEDED)
def test_the_seed_decides(family):
    assert family(12, seed=1) == family(12, seed=1) != family(12, seed=2)


def test_random_cnf_is_uniform():
    formula = generate.random_cnf(10, width=4, density=500)
    assert len(formula.clauses) == 5000
    assert all(len(set(map(abs, clause))) == 4 for clause in formula.clauses)
    occurrences = Counter(formula.clauses.values)
    assert len(occurrences) == 20
    assert all(880 < count < 1120 for count in occurrences.values())


def test_signed_two_sat():
    formula = generate.signed_two_sat(20, density=1.5, signed=0.25)
    assert list(formula.clauses.widths()) == [2] * 30
    assert list(formula.weights.values()) == [-1] * 5


@pytest.mark.parametrize("vertices", range(1, 13))
def test_covers_are_of_simple_regular_graphs(vertices):
    for degree in range(0, vertices, 1 + vertices % 2):
        edges = list(generate.regular_cover(vertices, degree=degree, seed=degree).clauses)
        assert len(set(edges)) == len(edges) and all(a < b for a, b in edges)
        ends = Counter(vertex for edge in edges for vertex in edge)
        assert [ends[v] for v in range(1, vertices + 1)] == [degree] * vertices


def test_grids_follow_oeis_a006506_and_fibonacci():
    assert [brute_force(generate.grid(side)) for side in (1, 2, 3)] == [2, 7, 63]
    assert (
        brute_force(generate.grid(1, columns=8)) == brute_force(generate.grid(8, columns=1)) == 55
    )


def test_qiskit_reads_the_circuits():
    qiskit = pytest.importorskip("qiskit")

    def gates(text):
        return qiskit.QuantumCircuit.from_qasm_str(text).count_ops()

    clifford = gates(generate.random_circuit(7, depth=20, gates="clifford"))
    assert set(clifford) == {"h", "s", "sdg", "x", "z", "cx", "cz"}
    assert clifford["cx"] + clifford["cz"] == 60
    assert gates(generate.random_circuit(7, gates="clifford+t"))["t"] > 0
    assert gates(generate.random_circuit(4, depth=3))["u3"] == 12
    assert gates(generate.iqp_circuit(5, density=2)) == {"h": 10, "u1": 5, "cu1": 10}


def test_a_full_iqp_circuit_has_every_pair_once():
    lines = generate.iqp_circuit(5, density=2).splitlines()
    pairs = sorted(line.split()[1] for line in lines if line.startswith("cu1"))
    assert pairs == [f"q[{a}],q[{b}];" for a in range(5) for b in range(a + 1, 5)]


@pytest.mark.parametrize(
    ("family", "size", "options"),
    [
        (generate.random_cnf, 2, {"width": 3}),
        (generate.random_cnf, 10, {"density": float("nan")}),
        (generate.random_cnf, 10**7, {"density": 100}),
        (generate.signed_two_sat, 10, {"signed": 2}),
        (generate.regular_cover, 7, {"degree": 3}),
        (generate.grid, -2, {}),
        (generate.grid, 10**6, {}),
        (generate.random_circuit, 4, {"gates": "toffoli"}),
        (generate.random_circuit, 10**4, {"depth": 10**4}),
        (generate.iqp_circuit, 3, {"density": 2}),
    ],
)
def test_impossible_requests_are_refused(family, size, options):
    with pytest.raises(InputError):
        family(size, **options)
