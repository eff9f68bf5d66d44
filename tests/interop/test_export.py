import math
import random
import subprocess
import sys
from fractions import Fraction

import pytest
from circuit_oracle import random_pair, random_state, reference
from oracle import brute_force, random_formula

import tnsat
from tnsat import interop
from tnsat.generate import grid, regular_cover

GRID_8 = 660647962955  # OEIS A006506


def by_quimb(source, **options):
    pytest.importorskip("quimb")
    network = interop.to_quimb(source, **options)
    return network.contract(all, output_inds=(), optimize="greedy", strip_exponent=True)


def by_opt_einsum(source, **options):
    expression, arrays, exponent = interop.to_opt_einsum(source, **options)
    return expression(*arrays), exponent


def by_cotengra(source, **options):
    tree, arrays, exponent = interop.to_cotengra(source, **options)
    return tree.contract(arrays), exponent


def value(parts):
    return complex(parts[0]) * 10.0 ** parts[1]


each_library = pytest.mark.parametrize("library", [by_quimb, by_opt_einsum, by_cotengra])


@each_library
def test_formulae_against_brute_force(library):
    rng = random.Random(1)
    for seed in range(6):
        cover = regular_cover(12, degree=5, seed=seed)
        weights = {v: rng.choice([0.3, -2, 1j if seed % 2 else 5]) for v in range(1, 13)}
        formula = tnsat.Formula(cover.clauses, weights=weights)
        assert value(library(formula)) == pytest.approx(complex(brute_force(formula)), rel=1e-10)


def test_formulae_that_simplify_to_little_or_to_zero():
    rng = random.Random(2)
    for _ in range(60):
        formula = random_formula(rng)
        assert value(by_opt_einsum(formula)) == pytest.approx(complex(brute_force(formula)))


@each_library
def test_circuits_against_qiskit(library):
    rng = random.Random(3)
    for _ in range(5):
        ours, theirs = random_pair(rng, 4, 30)
        bra, ket = random_state(rng, 4), random_state(rng, 4)
        expected = reference(theirs, bra, ket)
        assert value(library(ours, bra=bra, ket=ket)) == pytest.approx(expected, abs=1e-12)


@each_library
@pytest.mark.parametrize("digits", [-60, 60])
def test_two_components_and_a_scale_past_the_range_of_a_float(library, digits):
    clauses = list(grid(8).clauses)
    clauses += [[x + 64 if x > 0 else x - 64 for x in clause] for clause in clauses]
    weights = {sign * v: Fraction(10) ** digits for v in range(1, 129) for sign in (1, -1)}
    mantissa, exponent = library(tnsat.Formula(clauses, weights=weights))
    expected = 2 * math.log10(GRID_8) + 128 * digits
    assert math.log10(mantissa) + exponent == pytest.approx(expected, abs=1e-9)


def test_the_tree_is_sliced_to_the_memory():
    tree, arrays, exponent = interop.to_cotengra(grid(8), memory="6K")
    assert tree.nslices > 1
    assert tree.contract(arrays) * 10**exponent == pytest.approx(GRID_8, rel=1e-12)


def test_what_cannot_be_exported():
    with pytest.raises(tnsat.InputError, match="projected"):
        interop.to_opt_einsum(
            tnsat.Formula(tnsat.generate.random_cnf(40, density=4).clauses, shown=range(1, 20))
        )
    with pytest.raises(tnsat.InputError, match="for circuits"):
        interop.to_opt_einsum([[1, 2]], bra="0")


def test_importing_loads_no_library():
    script = "import sys, tnsat.interop; print({'numpy', 'quimb', 'cotengra'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
