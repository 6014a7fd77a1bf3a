"""Records of their own length, a solver's own times, scalar outputs, and the size of a vector."""

from concurrent.futures import ThreadPoolExecutor

import mfss
import numpy as np
import pytest
from scipy import signal, stats

SHAPES = [(90, 0.02), (301, 0.005), (140, 0.01), (200, 0.008), (50, 0.02)]
QUICK = {"budget": 40, "threads": 1, "method": "gss", "phase_one_samples": 5000, "seed": 3}


def records(channels=2):
    rng = np.random.default_rng(1)
    return [mfss.Record(rng.standard_normal((steps, channels)), dt) for steps, dt in SHAPES]


def sway(sample):
    """An oscillator of 0.4 s along each component."""
    omega = 2 * np.pi / 0.4
    filters = signal.bilinear([omega**2], [1, 0.1 * omega, omega**2], 1 / sample.load_dt)
    return signal.lfilter(*filters, sample.load, axis=0)


def size(history):
    return np.hypot(history[:, 0], history[:, 1])


def suite_problem(solver, **response):
    problem = mfss.Problem()
    problem.set_record_suite(records(), period=0.4, rest=0.1)
    problem.scale_load(problem.add_lognormal_inputs(1, 1.0, 0.5))
    problem.set_stratification_variable(lambda batch: batch.inputs[:, 1], vectorized=True)
    problem.set_high_fidelity(solver, **{"channels": 2, "steps": None, **response})
    return problem


def test_the_solver_gets_each_record_as_it_was_given_and_scaled():
    problem = suite_problem(sway)
    for number, record in enumerate(records()):
        sample = problem.sample([number, 2.5])
        steps = len(record.values)
        assert (sample.load_dt, sample.response_dt) == (record.dt, record.dt)
        assert len(sample.load) == sample.response_steps == steps + np.ceil(0.1 / record.dt - 1e-9)
        assert not sample.load[steps:].any()
        assert sample.load[:steps] == pytest.approx(2.5 * record.values / record.intensity(0.4))
        assert mfss.Record(sample.load, record.dt).intensity(0.4) == pytest.approx(2.5, rel=2e-3)


def test_a_response_may_have_its_own_step_or_be_of_one_shape():
    assert suite_problem(sway, dt=0.03).sample([1, 1]).response_steps == 54  # 1.6 s
    assert suite_problem(sway, steps=7, dt=0.1).sample([1, 1]).response_steps == 7


def test_arrays_of_different_lengths_make_a_suite():
    problem = mfss.Problem()
    problem.set_record_suite([np.ones(3), np.ones(5)], dt=0.1, factor=[2, 3])
    assert problem.sample([0]).load.ravel().tolist() == [2] * 3
    assert problem.sample([1]).load.ravel().tolist() == [3] * 5


def test_components_are_joined_at_the_finest_step():
    slow, fast = mfss.Record([0, 2, 4], 0.02), mfss.Record([1, 1, 1, 1, 1, 1, 1], 0.01)
    joined = mfss.Record.join(slow, fast, fast)
    assert joined.dt == 0.01
    assert joined.values.T.tolist() == [[0, 1, 2, 3, 4, 0, 0], [1] * 7, [1] * 7]
    problem = mfss.Problem()
    problem.set_record_suite([(slow, fast, fast)])
    assert np.array_equal(problem.sample([0]).load, joined.values)


def test_intensities_of_a_motion_along_one_line():
    along = records(1)[1]
    whole = along.spectral_acceleration(0.3)
    pair = mfss.Record(along.values * [np.cos(np.pi / 6), np.sin(np.pi / 6)], along.dt)
    shares = {"geometric_mean": 0.75**0.25 / 2**0.5, "larger": 0.75**0.5, "rotd50": 0.5**0.5}
    for measure, share in (shares | {"rotd100": 1}).items():
        assert pair.intensity(0.3, measure=measure) == pytest.approx(share * whole, rel=1e-9)
        assert along.intensity(0.3, measure=measure) == whole


def test_bad_suites_are_refused(tmp_path):
    for name, unit in ("a", "g"), ("b", "gal"):
        (tmp_path / name).write_text(f"time (s),acceleration ({unit})\n0,1\n0.1,-2\n0.2,1\n")
    one, other = (mfss.read_record(tmp_path / name) for name in "ab")
    problem = mfss.Problem()
    for motions, settings, words in [
        ([], {}, "at least one"),
        ([one, other], {}, "different units"),
        ([(one, other)], {}, "different units"),
        ([one, (one, one)], {}, "record 1 has 2 channels"),
        ([(one,) * 4], {}, "up to 3"),
        ([one, mfss.Record([0, 0], 0.1)], {"period": 1}, "record 1 .* cannot be scaled"),
        ([one], {"rest": -1}, "rest"),
        ([one], {"factor": [1, 2]}, "factor"),
        ([one], {"factor": np.nan}, "factor"),
    ]:
        with pytest.raises(mfss.ArgumentError, match=words):
            problem.set_record_suite(motions, **settings)
    with pytest.raises(TypeError, match="needs dt"):
        problem.set_record_suite([np.ones(3)])
    with pytest.raises(mfss.ArgumentError, match="its load first"):
        problem.set_high_fidelity(sway, channels=1, steps=None)
    assert problem.input_count == 0


def with_scalars(sample):
    history = sway(sample)
    if (passed := size(history) > 3).any():
        raise mfss.Collapsed(history[: passed.argmax()])
    return mfss.Response(history, scalars=[abs(history).sum() * sample.load_dt, 7])


def full_problem(solver=with_scalars):
    problem = suite_problem(solver, scalars=2)
    problem.add_vector_limit("size", channels=(0, 1), threshold=2.5)
    problem.add_above_limit("travel", channel=2, threshold=2)
    problem.add_final_limit("left", channel=1, threshold=1)
    problem.add_custom_limit("mean", quantity=lambda s: abs(s.response[:, 0]).mean(), threshold=1)
    problem.add_collapse_limit()
    return problem


def told(estimator):
    while indices := estimator.ask():
        for index in reversed(indices):
            try:
                estimator.tell(index, with_scalars(estimator.sample(index)))
            except mfss.Collapsed as collapse:
                estimator.tell_collapse(index, collapse.history)
    return estimator.result()


def test_every_driver_takes_exact_quantities_and_the_file_keeps_the_peaks(tmp_path):
    problem = full_problem()
    with mfss.Estimator(problem, workers=3, study_file=tmp_path / "s", **QUICK) as estimator:
        result = estimator.run()
    with ThreadPoolExecutor(2) as pool:
        pooled = mfss.Estimator(problem, **QUICK).run(pool)
    for other in pooled, told(mfss.Estimator(problem, **QUICK)), mfss.read_study(tmp_path / "s"):
        assert [limit.probability for limit in other] == [limit.probability for limit in result]
    standing = 0
    for number, run in enumerate(result.runs):
        try:
            response = with_scalars(problem.sample(run.inputs))
        except mfss.Collapsed:
            assert np.isinf(run.high_fidelity).all()
            continue
        standing += 1
        history = response.history
        exact = [size(history).max(), response.scalars[0], abs(history[-1, 1])]
        assert run.high_fidelity[:4] == pytest.approx(
            [*exact, abs(history[:, 0]).mean()], rel=1e-12
        )
        kept = result.response(number)
        kept = kept[~np.isnan(kept[:, 0])]
        duration = (len(history) - 1) * SHAPES[int(run.inputs[0])][1]
        assert len(kept) == 1 + np.ceil(duration / 0.02 - 1e-9)
        assert [size(kept).max(), kept[5, 2], abs(kept[-1, 1])] == pytest.approx(exact, rel=1e-9)
    assert 0 < standing < len(result.runs)


def test_a_stored_study_takes_a_new_limit_and_refuses_another_suite(tmp_path):
    settings = {**QUICK, "study_file": tmp_path / "s"}
    with mfss.Estimator(full_problem(), **settings) as estimator:
        estimator.run()
    problem = full_problem(lambda sample: pytest.fail("it was solved before"))
    problem.add_vector_limit("again", channels=(1, 0), threshold=2.5)
    with mfss.Estimator(problem, **settings) as estimator:
        result = estimator.run()
    assert result["again"].probability == result["size"].probability > 0
    problem = mfss.Problem()
    problem.set_record_suite(records(), period=0.41, rest=0.1)
    problem.scale_load(problem.add_lognormal_inputs(1, 1.0, 0.5))
    problem.set_high_fidelity(with_scalars, channels=2, steps=None, scalars=2)
    problem.add_vector_limit("size", channels=(0, 1), threshold=2.5)
    with pytest.raises(mfss.MismatchError, match="load"):
        mfss.Estimator(problem, **settings).run()


def test_a_guided_study_of_a_suite_agrees_with_the_closed_form():
    """The response is linear in the intensity."""
    problem = suite_problem(sway)
    problem.add_vector_limit("size", channels=(0, 1), threshold=5)
    peaks = np.array([size(sway(problem.sample([n, 1]))).max() for n in range(len(SHAPES))])
    spread = np.log(1.25) ** 0.5
    exact = stats.norm.sf(np.log(5 / peaks) / spread + spread / 2).mean()
    estimator = mfss.Estimator(problem, budget=80, threads=1)
    estimator.add_earlier_run([1, 1], sway(problem.sample([1, 1])))
    low, high = estimator.run()[0].interval(0.999)
    assert low < exact < high < 5 * exact


def test_the_cheap_model_is_given_what_the_solver_is():
    problem = suite_problem(sway)
    problem.set_low_fidelity(lambda sample: (5 + sample.inputs[0]) * sway(sample))
    problem.add_vector_limit("size", channels=(0, 1), threshold=2)
    settings = {"method": "mfmc", "budget": 40, "phase_one_samples": 2000, "threads": 1}
    runs = mfss.Estimator(problem, **settings, cost_ratio=4).run().runs
    assert [run.low_fidelity[0] for run in runs] == pytest.approx(
        [(5 + run.inputs[0]) * run.high_fidelity[0] for run in runs]
    )


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        (lambda s: mfss.Response(sway(s)[:-1], scalars=[1, 2]), "if the structure collapsed"),
        (sway, "lacks its 2 scalar outputs"),
        (lambda s: mfss.Response(sway(s), scalars=[1]), "scalar outputs has shape"),
    ],
)
def test_a_response_that_is_not_whole_is_an_error(returned, words):
    estimator = mfss.Estimator(full_problem(returned), **QUICK)
    with pytest.raises(mfss.ArgumentError, match=words):
        estimator.run()
    index = estimator.ask()[0]
    with pytest.raises(mfss.ArgumentError, match=words):
        estimator.tell(index, returned(estimator.sample(index)))
    assert index in estimator.ask()


def test_limits_on_scalars_that_cannot_be_answered_are_refused():
    problem = full_problem()
    problem.set_collapse_exceeds(1, False)
    with pytest.raises(mfss.ArgumentError, match="a collapse must exceed"):
        mfss.Estimator(problem)
    problem = full_problem()
    problem.add_combination_limit("both", weights=[1, 0, 1, 0], threshold=1)
    with pytest.raises(mfss.ArgumentError, match="both the history and scalar"):
        mfss.Estimator(problem)


# ---- A solver's own times: 101 steps of 0.02 s are due. ----


def timed_problem(solver):
    problem = mfss.Problem()
    problem.add_normal_inputs(1)
    problem.set_high_fidelity(solver, channels=3, steps=101, dt=0.02)
    problem.add_peak_limit("peak", channel=0, threshold=1)
    problem.add_below_limit("below", channel=1, threshold=-1)
    problem.add_combination_limit("drifts", weights=[[1, -1, 0], [0, 1, -1]], threshold=1)
    problem.add_vector_limit("size", channels=(0, 2), threshold=1)
    return problem


def waves(times, phases=(0, 1, 2)):
    return np.sin(np.outer(times, [7, 11, 5]) + phases) * np.exp(-np.asarray(times))[:, None]


@pytest.mark.parametrize("seed", range(20))
def test_uneven_times_keep_the_history_and_every_peak(seed):
    rng = np.random.default_rng(seed)
    times, phases = np.sort([0, 2, *rng.uniform(0, 2, 900)]), rng.uniform(0, 7, 3)
    values = waves(times, phases)
    problem = timed_problem(lambda sample: mfss.Response(values, times=times))
    history = problem.solve(problem.sample([0]))
    assert history == pytest.approx(waves(0.02 * np.arange(101), phases), abs=0.02)
    exact = [abs(values[:, 0]).max(), values[:, 1].min(), abs(np.diff(values)).max()]
    exact.append(size(values[:, ::2]).max())
    # Limits that peak at one step, on the same channels, may leave one another a little off.
    assert problem.quantities(problem.sample([0]), history) == pytest.approx(exact, rel=1e-5)


def solve_at(times, values=None, collapsed=False):
    def solver(sample):
        response = mfss.Response(waves(times) if values is None else values, times=times)
        if collapsed:
            raise mfss.Collapsed(response)
        return response

    problem = timed_problem(solver)
    return problem.solve(problem.sample([0]))


def test_times_must_cover_what_is_due_unless_it_collapsed():
    for times in 0.02 * np.arange(1, 102), [0.7, 1.4, 2.1], [0, 1, 1, 1.9999]:
        assert solve_at(times).shape == (101, 3)
    for times, words in [
        (0.02 * np.arange(100), "ends at the time 1.98, but is due until 2"),
        ([], "ends at the time 0"),
        (0.02 * np.arange(150), "goes on to the time 2.98"),
        (0.02 * np.arange(50, 101), "begins at the time 1"),
        ([0, 1.5, 1, 2], "times fall"),
        ([-1, 2], "first time"),
        ([0, np.nan, 2], "times"),
    ]:
        with pytest.raises(mfss.ArgumentError, match=words):
            solve_at(times)
    with pytest.raises(mfss.SolverError):
        solve_at([0, 2], [[0, 0, 0], [0, np.inf, 0]])
    for times, steps in ([0, 0.3, 0.51], 27), ([], 0):
        with pytest.raises(mfss.Collapsed) as collapse:
            solve_at(times, collapsed=True)
        assert collapse.value.history.shape == (steps, 3)


# ---- Vectors, and components. ----


@pytest.mark.parametrize("components", range(1, 7))
def test_a_vector_limit_reads_the_largest_size(components):
    rng = np.random.default_rng(components)
    weights, history = rng.standard_normal((3, components, 5)), rng.standard_normal((20, 5))
    problem = mfss.Problem()
    problem.add_normal_inputs(1)
    problem.set_high_fidelity(None, channels=5, steps=20, dt=1)
    problem.add_vector_limit("peak", weights=weights, threshold=1)
    problem.add_vector_limit("final", weights=weights[1], threshold=1, kind="final")
    problem.add_vector_limit("same", channels=[[4] * components, [0] * components], threshold=1)
    sizes = np.linalg.norm(weights @ history.T, axis=1)
    exact = [sizes.max(), sizes[1, -1], components**0.5 * abs(history[:, ::4]).max()]
    assert problem.quantities(problem.sample([0]), history) == pytest.approx(exact)


def test_bad_vectors_are_refused():
    problem = timed_problem(None)
    for settings, words in [
        ({"channels": (0, 3)}, "no channel 3"),
        ({"channels": (0, -1)}, "indices"),
        ({"channels": (0, 0.5)}, "indices"),
        ({"channels": [0] * 7}, "components"),
        ({"weights": [[1, 0, 0], [0, 0, 0]]}, "all zero"),
        ({"channels": (0, 1), "kind": "below"}, "no sign"),
    ]:
        with pytest.raises(mfss.ArgumentError, match=words):
            problem.add_vector_limit("bad", threshold=1, **settings)


def test_each_component_has_its_own_noise_and_parameters():
    motions = [mfss.GroundMotion(steps=200, dt=0.05, frequency=f) for f in (2, 3, 5)]
    problem = mfss.Problem()
    noises = [problem.set_ground_motion(motions[0])]
    factor = problem.add_uniform_inputs(1, 2, 3)
    problem.scale_load(factor)
    with pytest.raises(mfss.ArgumentError, match="but the first has 200"):
        problem.add_ground_motion(mfss.GroundMotion(steps=100, dt=0.05))
    noises += [problem.add_ground_motion(motion) for motion in motions[1:]]
    inputs = problem.draw_inputs(1)[0]
    each = [motion.generate(inputs[noise]) for motion, noise in zip(motions, noises, strict=True)]
    assert np.array_equal(problem.sample(inputs).load, inputs[factor] * np.transpose(each))
    with pytest.raises(mfss.ArgumentError, match="components"):
        problem.add_ground_motion(motions[0])
    with pytest.raises(mfss.StateError, match="no simulated ground motion"):
        suite_problem(sway).add_ground_motion(motions[0])


@pytest.mark.parametrize("second", ["set_ground_motion", "add_ground_motion"])
def test_a_replaced_ground_motion_is_warned_of(second, recwarn):
    problem, motion = mfss.Problem(), mfss.GroundMotion(steps=50, dt=0.05)
    problem.set_ground_motion(motion)
    getattr(problem, second)(motion)
    problem.set_high_fidelity(lambda sample: abs(sample.load).max(), channels=1)
    problem.add_peak_limit("peak", channel=0, threshold=0.1)
    result = mfss.Estimator(problem, method="monte_carlo", budget=10).run()
    for texts in result.warnings, [str(one.message) for one in recwarn]:
        assert any("add_ground_motion" in text for text in texts) == second.startswith("set")
