import copy

import mfss
import numpy as np
import pytest
from scipy import stats
from small_problems import QUICK, static_problem

CLEAN = np.arange(12.0).reshape(4, 3)
FORMS = {
    "list": CLEAN.tolist(),
    "float32": CLEAN.astype(np.float32),
    "integer": CLEAN.astype(int),
    "big-endian": CLEAN.astype(">f8"),
    "fortran": np.asfortranarray(CLEAN),
    "strided": np.repeat(CLEAN, 2, axis=1)[:, ::2],
    "reversed": CLEAN[::-1].copy()[::-1],
}


def solved(response):
    problem = mfss.Problem()
    problem.add_normal_inputs(1)
    problem.set_high_fidelity(lambda _: response, channels=3, steps=4, dt=0.1)
    return problem.solve(problem.sample([0]))


@pytest.mark.parametrize("form", FORMS)
def test_any_form_of_array_gives_the_same_result(form):
    assert (solved(FORMS[form]) == CLEAN).all()
    haar = mfss.Wavelet(1)
    assert (haar.decompose(FORMS[form], level=1) == haar.decompose(CLEAN, level=1)).all()


@pytest.mark.parametrize(
    ("response", "error", "message"),
    [
        (CLEAN.T, ValueError, r"\(3, 4\).*\(4, 3\).*transposed"),
        (CLEAN.ravel(), ValueError, r"\(12,\).*\(4, 3\)"),
        (CLEAN[0], ValueError, r"\(3,\).*\(4, 3\)"),
        (1.0, ValueError, r"\(\).*\(4, 3\)"),
        ([[1], [2, 3]], ValueError, "not an array"),
        (None, TypeError, "None"),
        (CLEAN + 1j, TypeError, "complex"),
        (CLEAN * np.nan, mfss.SolverError, "nan"),
    ],
)
def test_bad_responses_are_named(response, error, message):
    with pytest.raises(error, match=message):
        solved(response)


GUMBEL_SCALE = 2 * np.sqrt(6) / np.pi
DISTRIBUTIONS = {
    "uniform": ((1, 3), stats.uniform(1, 2)),
    "normal": ((1, 2), stats.norm(1, 2)),
    "lognormal": ((1, 2), stats.lognorm(np.sqrt(np.log(5)), scale=5**-0.5)),
    "gumbel": ((1, 2), stats.gumbel_r(1 - np.euler_gamma * GUMBEL_SCALE, GUMBEL_SCALE)),
    "weibull": ((2, 3), stats.weibull_min(2, scale=3)),
    "exponential": ((2,), stats.expon(scale=2)),
    "truncated_normal": ((1, 2, 0), stats.truncnorm(-0.5, np.inf, 1, 2)),
}


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_scipy_distributions_draw_what_the_librarys_own_do(name):
    parameters, frozen = DISTRIBUTIONS[name]
    own, theirs = mfss.Problem(), mfss.Problem()
    assert getattr(own, f"add_{name}_inputs")(2, *parameters) == theirs.add_inputs(2, frozen)
    assert theirs.draw_inputs(100, seed=5) == pytest.approx(own.draw_inputs(100, seed=5))


def test_inputs_are_addressed_by_slices():
    problem = mfss.Problem()
    problem.add_uniform_inputs(1)
    pair = problem.add_normal_inputs(2)
    problem.correlate_inputs(pair, [[1, 0.8], [0.8, 1]])
    problem.mark_parameters(pair)
    assert np.corrcoef(problem.draw_inputs(5000)[:, pair].T)[0, 1] == pytest.approx(0.8, abs=0.03)
    with pytest.raises(ValueError, match="3 inputs"):
        problem.mark_parameters(slice(2, 9))
    with pytest.raises(ValueError, match="array parameters"):
        problem.add_inputs(2, stats.norm([0, 1]))
    with pytest.raises(TypeError, match="copied"):
        copy.copy(problem)


def test_each_kind_of_limit():
    problem = mfss.Problem()
    problem.add_normal_inputs(1)
    problem.set_high_fidelity(None, channels=3, steps=4, dt=0.1)
    for add in "peak", "above", "below", "final":
        getattr(problem, f"add_{add}_limit")(add, channel=1, threshold=1)
    problem.add_combination_limit("drift", weights=[-1, 0, 1], threshold=1)
    last = problem.add_custom_limit("sum", quantity=lambda own: own.response.sum(), threshold=1)
    problem.set_kernel_bandwidth(last, 0.1)
    assert list(problem.quantities(problem.sample([0]), CLEAN - 6)) == [5, 4, -5, 4, 2, -6]
    with pytest.raises(ValueError, match=r"\(3, 2\).*\(rows, 3\)"):
        problem.add_combination_limit("drift", weights=np.ones((3, 2)), threshold=1)


def test_vectorized_variable_sees_each_load_and_may_keep_it():
    kept = []

    def variable(samples):
        kept.append(samples)
        return samples.load[:, 3, 1]

    problem = mfss.Problem()
    problem.add_normal_inputs(1)
    problem.set_load(lambda sample: CLEAN * sample.inputs, channels=3, steps=4, dt=0.1)
    problem.set_stratification_variable(variable, vectorized=True, uses_load=True)
    inputs = problem.draw_inputs(5000, seed=2)
    assert (problem.stratification_values(5000, seed=2) == 10 * inputs[:, 0]).all()
    assert (np.concatenate([samples.inputs for samples in kept]) == inputs).all()


def test_what_lies_under_a_mask_is_never_read():
    gappy = np.ma.masked_equal([1.0, -999, 2, 3] * 8, -999)
    with pytest.raises(mfss.ArgumentError, match="mask"):
        mfss.SpectralLoad(channels=1, steps=8, dt=1).fit_records(gappy, dt=1, segment=8)
    for unreached in (np.ma.masked_all((1, 1)), [np.ma.masked_all(1)], np.ma.masked):
        with pytest.raises(mfss.ArgumentError, match="mask"):
            mfss.Estimator(static_problem(lambda _, own=unreached: own), **QUICK).run()
    assert mfss.Record(np.ma.masked_equal([1.0, 2], -999), 1).values.sum() == 3


def test_numbers_held_as_objects_are_read():
    """So pandas gives a frame of nullable Float64."""
    assert mfss.Record(np.array([[1.5, 2], [3, 4]], object), 1).values.sum() == 10.5
    with pytest.raises(TypeError, match="None"):
        mfss.Record(np.array([1.5, None]), 1)


def test_constants_and_rounded_correlations_are_accepted():
    problem = mfss.Problem()
    problem.add_lognormal_inputs(1, 3, 0)
    problem.add_inputs(1, lambda _: 8.0)
    pair = problem.add_normal_inputs(2)
    problem.correlate_inputs(pair, np.float32([[0.99999994, 0.5], [0.5, 1]]))
    inputs = problem.draw_inputs(4000)
    assert inputs[:, :2] == pytest.approx(np.tile([3, 8], (4000, 1)))
    assert np.corrcoef(inputs[:, pair].T)[0, 1] == pytest.approx(0.5, abs=4 * 0.75 / 4000**0.5)
    with pytest.raises(mfss.ArgumentError, match=r"0\.9999"):
        problem.correlate_inputs(problem.add_normal_inputs(2), [[0.9999, 0], [0, 1]])
