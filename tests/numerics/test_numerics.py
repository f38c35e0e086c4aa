import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from indi_vispan.numerics.angles import cos_sin, rough_arccos, rough_arctan2
from indi_vispan.numerics.intervals import Intervals
from indi_vispan.numerics.polynomials import basis, zeros
from indi_vispan.numerics.products import on_axes, product
from indi_vispan.numerics.roots import Brackets, bracket_roots, positive_stretches, refine, refine_smooth


def root_of(method, function, low, high, *guess):
    low, high = np.array([low], float), np.array([high], float)
    brackets = Brackets(np.array([0]), low, high, function(low), function(high))
    return method(lambda _: function, brackets, 1e-9, *guess)[0]


@pytest.mark.parametrize(
    ("function", "root"),
    [
        (lambda x: x * x - 2, 2**0.5),
        (lambda x: 1e-12 - x * x, 1e-6),  # flat at one end, as beside a grazing pass's peak
        (lambda x: (x - 0.7) ** 9, 0.7),
        (lambda x: np.where(x < 0.3, -1e-6, 50.0), 0.3),  # a wall
        (lambda x: x, 0.0),
        (lambda x: (x + 1e-8) * (1.6 - x), 1.6),  # a short pass that rises just before the bracket
    ],
)
@pytest.mark.parametrize("method", [refine, refine_smooth])
def test_roots_are_pinned_down_whatever_the_shape(method, function, root):
    assert root_of(method, function, 0, 2) == pytest.approx(root, abs=2e-9)


def test_a_guess_outside_the_bracket_does_no_harm():
    assert root_of(refine_smooth, np.cos, 0, 3, np.array([40.0])) == pytest.approx(np.pi / 2, abs=2e-9)


def test_the_roots_of_many_grazing_passes_are_within_the_tolerance():
    random = np.random.default_rng(5)
    rises = random.choice([-1, 1], 50_000) * 10 ** random.uniform(-9, -0.4, 50_000)
    sets = np.maximum(rises, 0) + 10 ** random.uniform(-6, -0.4, len(rises))

    def family(members):
        return lambda x: np.sin(x - rises[members]) * np.sin(sets[members] - x) * np.exp(x)

    each = np.arange(len(rises))
    low, high = np.where(rises < 0, 0, (rises + sets) / 2), np.ones(len(each))
    brackets = Brackets(each, low, high, family(each)(low), family(each)(high))
    assert np.abs(refine_smooth(family, brackets, 2e-7) - sets).max() < 2e-7


def test_two_roots_within_one_cell_are_found_from_their_turning_point():
    def bump(x):
        return 1e-4 - (x - 0.3) ** 2

    grid, top = np.array([-1.0, 0.0, 1.0]), np.array([0.3])
    brackets = bracket_roots(grid, bump(grid)[:, None], np.array([0]), top, bump(top))
    found = positive_stretches(grid, bump(grid)[:, None], brackets, refine(lambda _: bump, brackets, 1e-12))
    assert (found.start.tolist(), found.end.tolist()) == ([pytest.approx(0.29)], [pytest.approx(0.31)])


def test_polynomials_through_nodes_find_the_zeros_of_a_sine():
    values = np.sin(np.outer(basis(16).nodes, [1, 4]) + 0.5)
    brackets, roots = zeros(values, np.full(2, 1e-12))
    assert brackets.member.tolist() == [0, 1, 1, 1]
    assert roots == pytest.approx([-0.5, (-np.pi - 0.5) / 4, -0.125, (np.pi - 0.5) / 4], abs=1e-7)


def test_the_table_of_sines_agrees_with_numpy():
    angles = np.r_[np.random.default_rng(1).uniform(-2000, 2000, 5000), np.pi * np.arange(-4, 5) / 2, np.nan]
    np.testing.assert_allclose(cos_sin(angles), [np.cos(angles), np.sin(angles)], rtol=0, atol=1e-12)


def test_the_rough_inverse_functions_agree_with_numpy():
    angles = np.linspace(-3.14159, 3.14159, 20001)
    y, x = np.float32([7e3 * np.sin(angles), 7e3 * np.cos(angles)])
    np.testing.assert_allclose(rough_arctan2(y, x), angles, rtol=0, atol=2e-5)
    cosines = np.float32(np.r_[np.linspace(-1.1, 1.1, 20001), np.nan])
    np.testing.assert_allclose(rough_arccos(cosines), np.arccos(cosines.clip(-1, 1)), rtol=0, atol=2e-5)


def test_a_product_in_pieces_is_the_whole_product():
    random = np.random.default_rng(2)
    matrix, vectors = random.normal(size=(3, 3)), random.normal(size=(2, 25_001, 3))
    np.testing.assert_allclose(product(matrix, vectors[0].T), np.einsum("ij,nj->in", matrix, vectors[0]), atol=1e-14)
    np.testing.assert_allclose(on_axes(vectors, matrix), np.einsum("ij,knj->kni", matrix, vectors), atol=1e-14)


def cells(starts, ends):
    return {cell for start, end in zip(starts, ends, strict=True) for cell in range(round(start), round(end))}


cuts = st.lists(st.integers(0, 40), unique=True).map(lambda x: np.sort(x[: len(x) // 2 * 2]).astype(float))


@given(cuts, cuts)
def test_taking_gaps_out_and_cutting_up_behave_like_sets(mine, gaps):
    intervals = Intervals(np.zeros(len(mine) // 2, int), mine[::2], mine[1::2])
    left = intervals.without(gaps[::2], gaps[1::2])
    assert cells(left.start, left.end) == cells(mine[::2], mine[1::2]) - cells(gaps[::2], gaps[1::2])
    parts = intervals.no_longer_than(0.7)
    assert np.all(parts.length <= 0.7 + 1e-12)
    assert np.array_equal(parts.merged(), intervals)
