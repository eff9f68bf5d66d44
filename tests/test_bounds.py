"""The constants that the paper prints follow from the formulas."""

import math

import pytest

from tnsat import Formula, bounds, generate


def printed(value, digits):
    """Within one unit of the last printed digit: the paper rounds some figures and cuts others."""
    return pytest.approx(value, abs=10**-digits)


def test_break_even_points():
    assert bounds.break_even_density() == printed(2.2503, 4)
    assert bounds.density_base(2.2503) == printed(2, 4)
    assert bounds.break_even_degree() == printed(4.3209, 4)
    assert math.log2(bounds.density_base(0)) == printed(0.3077, 4)


@pytest.mark.parametrize(("degree", "base"), [(4, 1.5463), (5, 1.5829), (7, 1.6350)])
def test_three_sat_bases(degree, base):
    assert bounds.three_sat_base(degree / 3) == printed(base, 4)
    assert bounds.three_sat_base((degree - 1) / 3 + 0.001) == printed(base, 4)


def test_three_sat_range():
    # The paper compares bases that it has already rounded.
    assert math.log(round(bounds.three_sat_base(4 / 3), 4), 1.4142) == printed(1.2577, 4)
    assert bounds.three_sat_base(7 / 3) < 1.6423 < bounds.three_sat_base(7 / 3 + 0.001)


def test_worst_case_row_of_the_density_table():
    row = [bounds.break_even_density(bounds.dubois_base(k)) for k in range(4, 10)]
    assert row == printed([2.077, 2.170, 2.212, 2.231, 2.241, 2.246], 3)


@pytest.mark.parametrize("width", [1, 2, 3, 9, 40])
def test_dubois_base_solves_its_equation(width):
    c = bounds.dubois_base(width)
    assert c**width == pytest.approx(sum(c**i for i in range(width)), rel=1e-12)


def test_circuit_bases():
    assert bounds.gate_base() == printed(1.3783, 4)
    assert bounds.gate_base(2) == printed(1.6181, 4)
    assert math.log(2, bounds.gate_base()) == printed(2.16, 2)


@pytest.mark.parametrize(
    ("width", "density", "best"),
    [
        (2, 1.0, "Wang and Gu"),
        (2, 3.0, "Wahlström"),
        (3, 1.0, "Zhou"),
        (3, 1.6, "algorithm 4"),
        (3, 3.0, "Kutzkov"),
        (5, 2.1, "algorithm 3 by variables"),
        (5, 2.2, "Dubois"),
    ],
)
def test_best_bound(width, density, best):
    formula = generate.random_cnf(300, width=width, density=density)
    assert bounds.formula_bounds(formula)[0].name == best


def test_padding_changes_no_bound():
    padded = Formula([[1, 2, 2, 3], [4, -4], [-1, 3]], 50)
    assert bounds.formula_bounds(padded) == bounds.formula_bounds([[1, 2, 3], [-1, 3]])


def test_edge_cases():
    assert {bound.log2 for bound in bounds.formula_bounds(Formula([[]], 3))} == {0}
    projected = bounds.formula_bounds(Formula([[1, 2, 3]], shown=[1]))
    assert [(bound.name, bound.log2) for bound in projected] == [("enumeration", 3)]
