"""Reads a study's TOML file. Whatever is wrong with it is refused here, before any run."""

from pathlib import Path
from typing import Any

from .._estimator import Estimator
from .._problem import Problem
from . import recipe, settings
from .cluster import read_cluster
from .demands import read_demands
from .designs import alternatives_of, read_designs
from .inputs import add_inputs
from .keys import Table
from .limits import add_limits
from .loads import Load, set_load
from .means import add_means, tags_of
from .program import Program
from .recipe import Recipe

SECTIONS = (
    *("title", "inputs", "correlations", "hazard", "load"),
    *("solver", "outputs", "coarse_solver", "limits", "means", "designs", "demands", "parsl"),
)
_AT_THE_TOP = dict.fromkeys(("title", *settings.NAMES), "at the top, before the first [section]")


class Study:
    """The problem, the solvers and the settings that a file describes."""

    def __init__(self, path: Path) -> None:
        self.path, self._base = path, path.absolute().parent
        root = self._root = Table.read(path)
        root.allow(*SECTIONS, *settings.NAMES, elsewhere=dict.fromkeys(recipe.KEYS, "in [solver]"))
        self._refuse_stray_settings()
        self.title: str = root.text("title", path.stem)
        self.limits, self.means = root.tables("limits"), root.tables("means")
        self.problem = Problem()
        with root.blamed("title"):
            self.problem.set_title(self.title)
        self.inputs = add_inputs(self.problem, root, self._base)
        self._alternatives, self.designs = alternatives_of(root), read_designs(root)
        self.load: Load | None = None
        if "load" in root:
            load = root.table("load")
            self.load = set_load(self.problem, load, self.inputs, self._base)
            for name in self.load.inputs & self._alternatives.keys():
                load.refuse(None, f"it cannot depend on {name}, which lists alternatives")
        if not self.problem.input_count:
            root.refuse(None, "nothing is random; it needs [inputs], a [hazard] or a [load]")
        self.recipe = self._read_recipe(root.table("solver"), root.table("outputs"))
        self.solver = Program._of(self.recipe, "run")
        self.solvers = {"solver": self.solver}
        with root.blamed("solver"):
            self.problem.set_high_fidelity(self.solver, **self.solver.shape)
        if "coarse_solver" in root:
            self._set_coarse_solver(root.table("coarse_solver"))
        self._mark_parameters()
        add_limits(self.problem, root, self.recipe.outputs, self.recipe.can_collapse)
        add_means(self.problem, root, self.recipe.outputs, self.recipe.can_collapse)
        if not self.limits and not self.means:
            root.refuse(None, "it needs [[limits]], which say what failure is, or [[means]]")
        shape = self._surrogate_shape()
        self.settings = settings.read_settings(root, self._base, self.solver.outputs, shape)
        self.study_file: Path = self.settings.pop("study_file", path.with_suffix(".mfss"))
        self.report = path.with_suffix(".html")
        self.demands = read_demands(root, self._base, self.recipe.outputs)
        self.cluster = read_cluster(root.table("parsl")) if "parsl" in root else None
        self._check_settings()

    def _refuse_stray_settings(self) -> None:
        """In TOML, a setting that is added at the end of the file belongs to the last section."""
        listed = [own for key in ("limits", "means", "designs") for own in self._root.tables(key)]
        sections = [self._root.table(key) for key in ("solver", "outputs") if key in self._root]
        inputs = self._root.table("inputs", {})
        for table in [*listed, *sections]:
            for key, value in table.values.items():
                if key in _AT_THE_TOP and not isinstance(value, dict) and key not in inputs:
                    table.refuse(key, f"this key belongs {_AT_THE_TOP[key]}")

    def _read_recipe(self, solver: Table, outputs: Table) -> Recipe:
        folder, has_load = f"{self.path.stem}.runs", self.load is not None
        own = Recipe(solver, outputs, self.inputs, self._base, folder, has_load, self._alternatives)
        for layout in own.load_files:
            if self.load and layout.channels_needed > self.load.channels:
                solver.refuse("load_file", f"the load has only {self.load.channels} channels")
        return own

    def _set_coarse_solver(self, table: Table) -> None:
        """It has the solver's keys and outputs, but for those that it gives itself."""
        if "cost_ratio" not in self._root:
            table.refuse(None, "it needs the setting cost_ratio: a solver run's cost over its own")
        outputs = self._root.table("outputs")
        changed = table.table("outputs", {})
        changed.allow(*outputs)
        keys = table.over(self._root.table("solver"))
        keys.values = {key: keys.values[key] for key in keys if key != "outputs"}
        coarse = Program._of(self._read_recipe(keys, changed.over(outputs)), "coarse")
        if (coarse.outputs, coarse.shape["channels"]) != (
            self.solver.outputs,
            self.solver.shape["channels"],
        ):
            table.refuse("outputs", "the same outputs must be histories as for the solver")
        self.solvers["coarse solver"] = coarse
        self.problem.set_low_fidelity(coarse)

    def _surrogate_shape(self) -> dict[str, Any] | None:
        shape, load = self.solver.shape, self.load
        if "steps" not in shape or not load or not load.steps:
            return None
        sample = self.problem.sample(self.problem.draw_inputs(1)[0])
        return {
            "load_shape": (load.steps, load.channels),
            "load_dt": sample.load_dt,
            "response_shape": (sample.response_steps, shape["channels"]),
            "response_dt": sample.response_dt,
        }

    def _mark_parameters(self) -> None:
        if self.load:
            on_structure = self.recipe.used_names - self.load.inputs
            for name, place in self.inputs.items():
                if name in on_structure:
                    self.problem.mark_parameters(slice(place, place + 1))

    def _check_settings(self) -> None:
        if self.settings.get("overlap") and self.settings.get("method", "guided") != "guided":
            self._root.refuse("overlap", "only the guided method can overlap its waves")
        with self._root.blamed():
            estimator = Estimator(self.problem)
        with estimator:
            for key, value in self.settings.items():
                with self._root.blamed(key):
                    estimator.configure(**{key: value})

    @property
    def warnings(self) -> list[str]:
        used = self.recipe.used_names | (self.load.inputs if self.load else set())
        return [
            f"the input {name} has no effect: no template holds @{name}@"
            for name in self.inputs
            if name not in used
        ]

    @property
    def tag(self) -> str:
        """The file's own model_tag, and the fingerprints of the solvers and the means."""
        parts = [f"model_tag #{self.settings['model_tag']}"] if "model_tag" in self.settings else []
        parts.append(self.solver.tag)
        if coarse := self.solvers.get("coarse solver"):
            parts += [f"the coarse solver's {part}" for part in coarse.tag.split("; ")]
        return "; ".join(parts + tags_of(self.means, self.recipe.outputs))
