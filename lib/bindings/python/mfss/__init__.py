"""Rare-failure probabilities from few runs of an expensive model.

Describe a Problem, run an Estimator on it, and read the Result. The other classes are the parts of
a study, each useful by itself.
"""

from . import spectra
from ._errors import (
    ArgumentError,
    BusyError,
    Collapsed,
    Error,
    FileError,
    FormatError,
    MismatchError,
    NumericalError,
    RunFailed,
    SolverError,
    StateError,
)
from ._estimator import Estimator
from ._ground import GroundMotion, Record, read_record
from ._gru import Gru
from ._hazard import Branch, Branches, Hazard
from ._limit import Checkpoint, Curve, Limit, Missed, Skill
from ._loads import Modal, SpectralLoad, Variances, welch_spectra
from ._means import Mean
from ._native import call as _call
from ._outline import DesignInput, Factor
from ._pod import Pod
from ._problem import Problem
from ._programs.program import Program
from ._progress import Progress
from ._response import Response
from ._result import History, Result, Run, Stage, TrainingRound, read_study
from ._risk import CoverageWarning, Estimate, Fragility, RateCurve, Slices, TableShares
from ._sample import Sample
from ._stratifier import Stratifier, Stratum
from ._surrogate import Surrogate
from ._trainable import TrainableModel
from ._wavelet import Wavelet

__all__ = [
    "ArgumentError",
    "Branch",
    "Branches",
    "BusyError",
    "Checkpoint",
    "Collapsed",
    "CoverageWarning",
    "Curve",
    "DesignInput",
    "Error",
    "Estimate",
    "Estimator",
    "Factor",
    "FileError",
    "FormatError",
    "Fragility",
    "GroundMotion",
    "Gru",
    "Hazard",
    "History",
    "Limit",
    "Mean",
    "MismatchError",
    "Missed",
    "Modal",
    "NumericalError",
    "Pod",
    "Problem",
    "Program",
    "Progress",
    "RateCurve",
    "Record",
    "Response",
    "Result",
    "Run",
    "RunFailed",
    "Sample",
    "Skill",
    "Slices",
    "SolverError",
    "SpectralLoad",
    "Stage",
    "StateError",
    "Stratifier",
    "Stratum",
    "Surrogate",
    "TableShares",
    "TrainableModel",
    "TrainingRound",
    "Variances",
    "Wavelet",
    "kernels",
    "read_record",
    "read_study",
    "spectra",
    "welch_spectra",
]
__version__: str = _call("version")


def kernels() -> str:
    """The kernels in use: "avx512", "avx2" or "portable"."""
    return str(_call("kernels"))


# Tracebacks and pickles then name mfss.Sample, and no private module.
for _name in __all__:
    globals()[_name].__module__ = __name__
