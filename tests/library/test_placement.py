import numpy as np
import pytest
import scipy.signal

from sofkit import Plant, examples, place
from sofkit.methods.placement import METHODS
from sofkit.methods.placement.eigenvalue_cost import EigenvalueCost
from sofkit.methods.placement.trust_region import subproblem
from sofkit.workbook.pole_placement.trials import SIZES, random_problem, repeated_problem

SMALL = examples.guney_atasoy(1)


def distance(plant, K, poles):
    achieved = np.linalg.eigvals(plant.A + plant.B @ K @ plant.C)
    gaps = abs(achieved[:, None] - np.asarray(poles))
    return max(gaps.min(axis=0).max(), gaps.min(axis=1).max())


@pytest.mark.parametrize("index", range(5))
def test_derivatives_agree_with_finite_differences(index):
    plant, poles, rng = random_problem((5, 3, 2), index)
    mask = np.array([[1, 1], [0, 1], [1, 1]], dtype=bool)
    cost, K, h = EigenvalueCost(plant, poles, mask), mask * rng.normal(size=(3, 2)), 1e-6
    gradient, hessian = cost.gradient_and_hessian(cost.at(K))
    for i, direction in enumerate(np.eye(6)[mask.ravel()].reshape(-1, 3, 2)):
        up, down = cost.at(K + h * direction), cost.at(K - h * direction)
        slopes = (cost.gradient_and_hessian(up)[0] - cost.gradient_and_hessian(down)[0]) / (2 * h)
        assert (up.error**2 - down.error**2) / (4 * h) == pytest.approx(
            gradient[i], rel=1e-5, abs=1e-6
        )
        np.testing.assert_allclose(hessian[i], slopes, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("hard", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_the_subproblem_beats_every_sampled_step(seed, hard):
    rng = np.random.default_rng(seed)
    curvatures, slopes, radius = (
        np.sort(rng.normal(size=3)),
        rng.normal(size=3),
        rng.uniform(0.2, 8),
    )
    slopes[0] *= not hard
    step, _ = subproblem(curvatures, slopes, radius)
    others = rng.normal(size=(20000, 3))
    others *= (
        radius
        / np.linalg.norm(others, axis=1, keepdims=True)
        * rng.choice([1, 0.7, 0.2], (20000, 1))
    )
    assert np.linalg.norm(step) <= radius * (1 + 1e-6)
    assert (
        slopes @ step + curvatures @ step**2 / 2
        <= (others @ slopes + others**2 @ curvatures / 2).min()
    )


@pytest.mark.parametrize("size", SIZES)
def test_the_default_places_the_papers_sizes_with_smaller_gains(size):
    ratios = []
    for index in range(1000, 1006):
        plant, poles, _ = random_problem(size, index)
        design = place(plant, poles)
        assert design.success
        assert distance(plant, design.K, poles) < 1e-4
        ratios.append(
            np.linalg.norm(design.K) / np.linalg.norm(place(plant, poles, method="determinant").K)
        )
    assert np.median(ratios) < 1


@pytest.mark.parametrize("method", METHODS)
def test_with_every_state_measured_it_agrees_with_scipy(method):
    motor, poles = examples.dc_motor(), [-1 + 1j, -1 - 1j, -4]
    K = -scipy.signal.place_poles(motor.A, motor.B, poles).gain_matrix
    np.testing.assert_allclose(
        place(Plant(motor.A, motor.B, np.eye(3)), poles, method=method).K, K, atol=1e-6
    )
    plant, poles, _ = random_problem((4, 2, 2), 0)
    design = place(Plant(plant.A, plant.B, np.eye(4)), poles, method=method)
    theirs = scipy.signal.place_poles(plant.A, plant.B, poles).computed_poles
    assert distance(design.plant, design.K, theirs) < 1e-6


def test_auto_reaches_the_published_least_norms():
    chain = place(examples.lee_wang_koh(), [-3, -4, -5, -2 + 2j, -2 - 2j])
    assert np.linalg.norm(chain.K) == pytest.approx(387.2306, rel=1e-3)
    assert np.sum(place(examples.guney_atasoy(2), [-3, -3, -4]).K ** 2) == pytest.approx(
        2038.258, rel=1e-3
    )


@pytest.mark.parametrize("method", METHODS)
def test_masks_and_discrete_time(method):
    rng, mask = np.random.default_rng(0), np.kron(np.eye(2), np.ones((2, 2))) > 0
    plant = Plant(
        0.4 * rng.normal(size=(5, 5)), rng.normal(size=(5, 4)), rng.normal(size=(4, 5)), 0.1
    )
    poles = [0.5, 0.1, -0.2, 0.3 + 0.3j, 0.3 - 0.3j]
    design = place(plant.closed_loop(), poles, mask=mask, method=method)
    assert design.success
    assert not design.K[~mask].any()
    assert distance(plant, design.K, poles) < 1e-5
    np.testing.assert_array_equal(design.K, place(plant, poles, mask=mask, method=method).K)


@pytest.mark.parametrize("repeated", ["shrink", "direct"])
@pytest.mark.parametrize("method", METHODS)
def test_repeated_poles_match_the_polynomial(method, repeated):
    design = place(SMALL, [-2, -2, -3], method=method, repeated=repeated)
    assert design.success
    np.testing.assert_allclose(np.poly(SMALL.closed_matrix(design.K)), [1, 7, 16, 12], atol=1e-5)


def test_three_double_poles_and_deadbeat():
    plant, poles, _ = repeated_problem(0)
    np.testing.assert_allclose(
        np.poly(plant.closed_matrix(place(plant, poles).K)), np.poly(poles), rtol=1e-8
    )
    sampled = SMALL.sample(0.2)
    design = place(sampled, [0, 0, 0])
    assert design.success
    assert abs(np.linalg.matrix_power(sampled.closed_matrix(design.K), 3)).max() < 1e-8


def test_units_do_not_matter():
    plant, poles, _ = random_problem((5, 3, 2), 0)
    scaled = Plant(1e3 * plant.A, plant.B * [1e-4, 1, 1e4], plant.C * [[1e5], [1e-3]])
    assert place(scaled, 1e3 * poles).success


@pytest.mark.parametrize("method", METHODS)
def test_special_targets(method):
    assert not place(SMALL, SMALL.poles(), method=method).K.any()
    assert place(SMALL, [0, -1.4, -5], method=method).success
    stuck = Plant(np.diag([-7.0, 1, 2]), [0, 1, 1], np.eye(3))
    assert place(stuck, [-7, -1, -2], method=method).success
    refused = place(stuck, [-3, -1, -2], method=method, starts=2)
    assert refused.status == "impossible"
    assert "−7 is uncontrollable" in refused.message


def test_too_few_gains_give_the_best_fit():
    motor, poles = examples.dc_motor(), np.array([-3.0, -4, -5])
    design = place(motor, poles)
    assert design.status == "not_found"
    assert "fewer independent free gains (2) than poles (3)" in design.message
    assert design.error == pytest.approx(abs(design.achieved - poles).max())
    cost = EigenvalueCost(motor, poles, np.ones((1, 2), dtype=bool))
    nearby = design.K + 0.01 * np.random.default_rng(0).normal(size=(50, 1, 2))
    assert all(cost.at(design.K).error <= cost.at(K).error * (1 + 1e-3) for K in nearby)


def test_a_slow_pole_is_not_lost_beside_a_fast_one():
    plant = Plant(np.diag([1e-3, -1e4]), [0, 1], [0, 1])
    assert not place(plant, [-1e-3, -1e4], starts=2).success


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"poles": [-1, -2]}, "poles has 2 entries, but the plant has 3 states"),
        ({"poles": [-1, -2 + 1j, -3]}, r"−2\+1j without its conjugate"),
        ({"poles": [-1, np.nan, -3]}, "poles has NaN"),
        ({"poles": "fast"}, "poles must be a list of numbers"),
        ({"method": "qr"}, "method is 'qr'"),
        ({"rng": "seed"}, "rng is 'seed'"),
        ({"initial": np.ones((2, 2)), "mask": np.eye(2)}, "initial has a nonzero entry"),
    ],
)
def test_bad_input_names_the_argument(change, message):
    with pytest.raises(ValueError, match=message):
        place(**{"plant": SMALL, "poles": [-1, -2, -3]} | change)


def test_a_fixed_mode_is_found_beside_a_very_fast_pole():
    assert (
        place(Plant(np.diag([1, -1e6]), [0, 1], [0, 1]), [-1, -1e6], starts=2).status
        == "impossible"
    )
