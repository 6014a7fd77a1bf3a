"""The estimator's settings, written by generate_settings.py from settings.def."""

from collections.abc import Callable
from typing import Literal, TypedDict

from numpy.typing import ArrayLike

from ._native import PathLike
from ._progress import Progress
from ._surrogate import Surrogate

Listener = bool | Callable[[Progress], object]


class EstimatorSettings(TypedDict, total=False):
    method: Literal["guided", "monte_carlo", "mfmc", "gss", "gss_equal", "mfss"]
    seed: int
    budget: int
    target_cov: float
    study_file: PathLike
    model_tag: str
    kept_channels: ArrayLike
    workers: int
    overlap: bool
    threads: int
    failure_policy: Literal["exceeds", "stops", "unknown"]
    retries: int
    progress: Listener
    effort: float
    low_fidelity: Literal["auto", "variable", "surrogate", "caller", "corrected"]
    surrogate: Surrogate
    wave_size: int
    pool_size: int
    phase_one_samples: int
    strata: int
    bounds_rule: Literal["geometric", "equal", "equal_squared"]
    bounds: ArrayLike
    rarest_stratum: float
    cost_ratio: float
    cost_budget: float
    convergence_index: float
    initial_training_runs: int
    added_training_runs: int
    stratified_training: bool
    target_correlation: float
    target_correlation_cov: float
    folds: int
    training_share: float


# fmt: off
# Each one's C setter, default and meaning.
SETTINGS: dict[str, tuple[str, object, str]] = {
    'method': ('method', 'guided', 'The estimator. The others than guided are the published schemes.'),  # noqa: E501
    'seed': ('seed', 0, 'With the other settings, it fixes the answer.'),  # noqa: E501
    'budget': ('budget', 240, 'Solver runs in all. A larger one extends a study that has ended.'),  # noqa: E501
    'target_cov': ('target_cov', 0.0, "Ends the study before its budget, once every limit's COV is at most this. 0 for never."),  # noqa: E501
    'study_file': ('study_file', None, 'Keeps every run in this file, and resumes from it.'),  # noqa: E501
    'model_tag': ('model_tag', None, "Your model's version. A study file with another is refused."),  # noqa: E501
    'kept_channels': ('kept_channels', None, 'The channels of a large response that the study file keeps. By default, those that the limits read.'),  # noqa: E501
    'workers': ('workers', 1, 'Solver calls at once.'),  # noqa: E501
    'overlap': ('overlap', False, 'Plans the next wave while runs are out, so that workers do not wait for the slowest. The answer then depends on the order in which runs end.'),  # noqa: E501
    'threads': ('threads', 0, "For the library's own work. 0 for all the cores that the process may use."),  # noqa: E501
    'failure_policy': ('failure_policy', 'exceeds', 'What a run means that has failed, and has no retry left.'),  # noqa: E501
    'retries': ('failure_policy', 0, 'How often a failed run is tried again.'),  # noqa: E501
    'progress': ('progress', None, 'True for a bar, or a function that is told of each step.'),  # noqa: E501
    'effort': ('effort', 1.0, 'Multiplies the time for training and running the cheap models. A solver that takes hours is worth 10.'),  # noqa: E501
    'low_fidelity': ('low_fidelity', None, 'Which cheap models the study has. By default, all that suit the problem.'),  # noqa: E501
    'surrogate': ('surrogate', None, "A surrogate whose settings the study's own takes."),  # noqa: E501
    'wave_size': ('wave_size', 0, 'Solver runs between two fits of the models. 0 leaves it to the study.'),  # noqa: E501
    'pool_size': ('pool_size', 0, "About how many samples a wave's runs are drawn from. 0 leaves it to the study."),  # noqa: E501
    'phase_one_samples': ('phase_one_samples', 500000, 'Plain samples of the stratification variable. If you set it, a guided study draws from these alone, while they hold enough failures.'),  # noqa: E501
    'strata': ('strata', 10, "The count of Phase I's strata. Setting it has the same effect on a guided study."),  # noqa: E501
    'bounds_rule': ('strata', None, 'Where their bounds go. By default geometric, or for MFSS equal_squared.'),  # noqa: E501
    'bounds': ('bounds', None, 'The bounds themselves. A guided study then always draws from Phase I.'),  # noqa: E501
    'rarest_stratum': ('rarest_stratum', 0.001, "The top stratum's probability; with a hazard, by default that of 1e-5 a year if it is less. A guided study goes deeper by itself."),  # noqa: E501
    'cost_ratio': ('cost_ratio', 10000.0, "A solver run's cost over that of a run of your low-fidelity model."),  # noqa: E501
    'cost_budget': ('cost_budget', 0.0, 'A budget in units of one solver run, which also pays for the low-fidelity runs. It replaces budget. A guided study then hands those out as coarse runs.'),  # noqa: E501
    'convergence_index': ('convergence_index', 0.0, 'Adds one run a stratum until no estimate changes by more than this fraction. 0 spends the budget.'),  # noqa: E501
    'initial_training_runs': ('training_runs', 5, 'Training runs a stratum, at first.'),  # noqa: E501
    'added_training_runs': ('training_runs', 4, 'And those that each round adds.'),  # noqa: E501
    'stratified_training': ('stratified_training', True, 'Whether MFSS draws them from the strata, or by plain sampling.'),  # noqa: E501
    'target_correlation': ('training_target', 0.95, 'Training ends when the weighted correlation reaches this,'),  # noqa: E501
    'target_correlation_cov': ('training_target', 0.03, 'with at most this COV'),  # noqa: E501
    'folds': ('training_target', 5, 'over this many folds. With 1, the model is fitted once and the correlation is assumed.'),  # noqa: E501
    'training_share': ('training_share', 0.55, 'The most of the budget that training may take.'),  # noqa: E501
}
