import numpy as np
import pytest

from mjplib import Model, catalogue, diffusion_approximation, fluctuations, simulate
from mjplib.book import check

REFERENCE = np.array([[1.662306, -0.711829], [-0.711829, 0.528411]])


def test_the_covariance_starts_at_zero_and_matches_the_reference():
    found = fluctuations(catalogue.sir(), {"S": 1, "I": 0.1}, [0, 2])
    assert not found.covariance[0].any()
    assert found.covariance[1] == pytest.approx(REFERENCE, abs=5e-7)
    assert found.standard_deviation[1] == pytest.approx(np.sqrt(REFERENCE.diagonal()), abs=1e-6)


@pytest.mark.parametrize("speed", [1, 1e8])
def test_a_queue_from_empty_is_poisson_even_if_stiff(speed):
    queue = catalogue.mm_infinity().with_parameters({"lambda": 3 * speed, "mu": speed})
    found = fluctuations(queue, [0], [0.5, 100])
    assert found.covariance[:, 0] == pytest.approx(found.limit.values, rel=1e-6)


def test_a_drift_with_no_derivative_is_refused():
    assert fluctuations(catalogue.mm1(), [1], [0.5]).covariance[0, 0, 0] == pytest.approx(1.5)
    with pytest.raises(ValueError, match="switches"):
        fluctuations(Model(["X"], [("-> X", "1 + (X > 1)")]), [0], [2])
    with pytest.raises(ValueError, match="no derivative"):
        fluctuations(Model(["X"], [("-> X", "sqrt(X)")]), [0], [2])


@pytest.mark.parametrize("make", [simulate, diffusion_approximation])
def test_paths_have_the_reference_covariance(make):
    paths = make(catalogue.sir(), [2000, 200], [2], size=2000, runs=5000, seed=1)
    z = np.sqrt(2000) * (paths.densities[:, 0] - [0.451118, 0.250869])
    check.mean(
        "test",
        "covariance",
        predicted=REFERENCE,
        samples=z[:, :, None] * z[:, None, :],
        allowance=15 / 2000,
        control=("a fifth more", 1.2 * REFERENCE),
    )


@pytest.mark.parametrize(
    ("model", "start"),
    [
        (catalogue.sis(), [4, 1]),
        (catalogue.sir_with_births(), [3, 2]),
        (catalogue.mm1(), [0]),
        (Model(["X"], [("-> X", "sqrt(1 - X)"), ("X ->", "X")]), [4]),
    ],
)
def test_the_diffusion_is_never_nan_or_negative(model, start):
    paths = diffusion_approximation(model, start, np.arange(6), size=5, runs=200, seed=1)
    assert (paths.densities >= 0).all() and paths.counts[0, 0] == pytest.approx(start)


def test_the_boundary_conserves_totals_and_absorbs():
    paths = diffusion_approximation(catalogue.sis(), [4, 1], np.arange(9), size=5, runs=300, seed=1)
    assert paths.counts.sum(axis=2) == pytest.approx(5)
    extinct = paths["I"] == 0
    assert extinct.any() and (extinct[:, 1:] >= extinct[:, :-1]).all()


def test_a_diffusion_that_cannot_be_followed_is_refused():
    with pytest.raises(ValueError, match="too long|infinite"):
        diffusion_approximation(Model(["X"], [("-> X", "X^2")]), [100], [2], size=100, seed=1)
    with pytest.raises(ValueError, match="too long"):
        diffusion_approximation(catalogue.mm_infinity(), [1], [9], step=3)
    with pytest.raises(ValueError, match="max_steps"):
        diffusion_approximation(catalogue.mm_infinity(), [1], [1e9])


def test_a_species_at_zero_does_not_slow_the_others():
    model = Model(["A", "B", "Y"], [("A -> B", "A"), ("B ->", "200*B"), ("Y ->", "Y")])
    left = diffusion_approximation(model, [100, 0, 1000], [0.5], runs=100, seed=1)["Y"]
    assert left.mean() == pytest.approx(1000 * np.exp(-0.5), abs=4.5 * left.std() / 10)


@pytest.mark.parametrize("rate", ["min(X, 1)", "1 + (X > 1)", "1 + abs(X - 1)"])
def test_a_limit_that_rests_on_a_corner_is_refused(rate):
    with pytest.raises(ValueError, match="switches along the limit"):
        fluctuations(Model(["X"], [("-> X", "1"), ("X ->", rate)]), [1], [10])


def test_an_exponent_may_be_a_parameter():
    named, typed = (
        fluctuations(Model(["X"], [("-> X", f"1/(1+X^{h})"), ("X ->", "X")], {"h": 2}), [0], [1])
        for h in ("h", 2)
    )
    assert named.covariance == pytest.approx(typed.covariance)


def test_a_large_stiff_model_is_refused_at_once():
    names = [f"X{i}" for i in range(31)]
    model = Model(names, [(f"{x} ->", f"{1e5 if x == 'X0' else 1}*{x}") for x in names])
    with pytest.raises(ValueError, match="too stiff.*30 species"):
        fluctuations(model, [1] * 31, [10])
