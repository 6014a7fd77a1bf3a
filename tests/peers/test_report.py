"""A result's files, read back by Python's own JSON, CSV, HTML and XML parsers."""

import csv
import ctypes
import json
import locale
import math
import re
import subprocess
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
CALLBACK = ctypes.CFUNCTYPE(
    ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p, ctypes.POINTER(ctypes.c_double)
)
METHODS = ["guided", "mc", "mfmc", "gss", "gss-equal", "mfss"]
ONE_LIMIT = [("Roof drift", "above", 2.8)]
NAMES = [
    b"<script>alert(1)</script>",
    b"</title></svg><img src=x onerror=alert(1)>",
    b"a \"quoted\", 'name' \\ &amp; %s%n",
    b"=1+1",
    b"+1",
    b"-1",
    b"@SUM(A1)",
    b" \t=1",
    "＝1".encode(),
    b"line\r\nbreak\x01\x7f",
    "Dérive 層間変位 🏢".encode(),
    "turned \u202e round \uffff".encode(),
    b"bad \xff \xc0\xaf \xed\xa0\x80 \xf4\x90\x80\x80 \xe2\x82",
    "é".encode() * 100,
]


def inputs_of(native, sample):
    return ctypes.cast(native.sample_inputs(sample), ctypes.POINTER(ctypes.c_double))


def margin(x):
    """A standard normal variable."""
    return 0.96 * x[0] + 0.28 * x[1]


def study(native, limits=ONE_LIMIT, method="guided", budget=120, response=margin, cheap=True):
    """Runs a study of two normal inputs. A response of NaN is a failed run."""

    def model(function):
        def call(_, sample, output):
            output[0] = function(inputs_of(native, sample))
            return 0

        return CALLBACK(call)

    solver, variable = model(response), model(lambda x: x[0])
    low_fidelity = model(lambda x: 0.9 * x[0] + 0.2 * x[1] + 0.05 * math.sin(99 * x[1]))
    problem = native.new("problem_create")
    native.problem_add_normal_inputs(problem, 2, 0, 1)
    native.problem_set_stratification_variable(problem, variable, None)
    native.problem_set_high_fidelity(problem, 1, 1, 0, solver, None)
    if cheap:
        native.problem_set_low_fidelity(problem, low_fidelity, None)
    for name, direction, threshold in limits:
        getattr(native, f"problem_add_{direction}_limit")(problem, name, 0, threshold)
    estimator = native.new("estimator_create", problem)
    native.estimator_set_method(estimator, METHODS.index(method))
    native.estimator_set_model_tag(estimator, limits[0][0])
    native.estimator_set_phase_one_samples(estimator, 30_000)
    native.estimator_set_rarest_stratum(estimator, 3e-3)
    native.estimator_set_cost_ratio(estimator, 100)
    native.estimator_set_budget(estimator, budget)
    result = native.new("estimator_run", estimator)
    native.estimator_destroy(estimator)
    native.problem_destroy(problem)
    return result


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), set(), []
        self.feed(source)
        self.source, self.text = source, "".join(self.texts)
        lines = [line for line in source.split("\n") if line.startswith("<svg")]
        self.plots = [ElementTree.fromstring(line) for line in lines]
        self.kinds = [plot.get("class").split()[0] for plot in self.plots]

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attrs)

    def handle_data(self, data):
        self.texts.append(data)


def write(native, result, folder):
    paths = [folder / name for name in ("result.json", "curves.csv", "report.html")]
    for path, kind in zip(paths, ("json", "csv", "report"), strict=True):
        getattr(native, "result_write_" + kind)(result, str(path))
    return [path.read_bytes().decode() for path in paths]


def read(native, result, folder):
    """The three files, parsed strictly, after the checks that hold for every study."""
    json_text, csv_text, source = write(native, result, folder)
    native.result_destroy(result)
    data = json.loads(json_text, parse_constant=pytest.fail)
    rows = list(csv.DictReader(csv_text.splitlines(), strict=True))
    page = Page(source)
    assert not page.tags & {"script", "img", "link", "a", "iframe"}
    assert not page.attributes & {"src", "href", "onerror"}
    assert not re.search(r"\b(?<!left )(nan|inf)\b|url\(|@import", source)
    assert len(page.plots) == source.count("<svg")
    assert len(rows) == 61 * len(data["limits"])
    for limit in data["limits"]:
        curves = limit["curves"]
        assert curves["levels"] == sorted(curves["levels"])
        at = curves["levels"].index(limit["threshold"])
        for key in ("probability", "low", "high"):
            assert curves["estimate"][key][at] == limit[key]
    return data, rows, page


def outputs(function, *arguments, count=1):
    values = [ctypes.c_double() for _ in range(count)]
    function(*arguments, *map(ctypes.byref, values))
    return [value.value if math.isfinite(value.value) else None for value in values]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_gives_the_getters_numbers(native, tmp_path, method):
    result = study(native, [("up", "above", 1.5), ("down", "below", -1.0)], method, budget=200)
    expected = [
        outputs(native.result_probability, result, i)
        + outputs(native.result_cov, result, i)
        + outputs(native.result_interval, result, i, 0.95, count=2)
        + [outputs(native.result_figure, result, i, figure)[0] for figure in range(11)]
        for i in range(2)
    ]
    data, rows, page = read(native, result, tmp_path)
    figures = re.findall(r"MFSS_FIGURE_(\w+) =", (ROOT / "include/mfss/result.h").read_text())
    keys = ["probability", "cov", "low", "high", *map(str.lower, figures)]
    assert [[limit[key] for key in keys] for limit in data["limits"]] == expected
    assert data["format"] == 1
    assert {"name": "method", "value": method} in data["settings"]
    assert data["high_fidelity_runs"] == len(data["runs"]) == data["counts"]["solver_runs"]
    assert sum(stratum["solver_runs"] for stratum in data["strata"]) == len(data["runs"])

    down = data["limits"][1]
    assert down["direction"] == rows[-1]["direction"] == "below"
    assert sum(down["stratum_parts"]) == pytest.approx(down["raw_probability"])
    assert down["checkpoints"][-1]["probability"] == down["probability"]
    assert down["exceeding_runs"] == sum(run["high_fidelity"][1] < -1 for run in data["runs"])
    assert [float(row["high"]) for row in rows[61:]] == down["curves"]["estimate"]["high"]

    modelled = method in ("guided", "mfmc", "mfss")
    assert (down["curves"]["low_fidelity"] is not None) == modelled
    assert bool(rows[-1]["low_fidelity"]) == modelled
    assert page.kinds.count("exceedance") == 2
    assert ("agreement" in page.kinds) == modelled
    assert ("strata" in page.kinds) == (method not in ("mc", "mfmc"))
    assert all(warning in page.text for warning in data["warnings"])


def test_the_answer_is_drawn_where_the_axes_say(native, tmp_path):
    data, _, page = read(native, study(native), tmp_path)
    plot = page.plots[0]
    dot = next(part.get("d") for part in plot if part.get("stroke-width") == "8")
    x, y = map(float, re.match(r"M(\S+) (\S+)h", dot).groups())
    across, up = [], []
    for label in plot:
        text = "".join(label.itertext()).replace("−", "-")
        if label.get("text-anchor") == "end":
            up.append((float(label.get("y")) - 4, float(text[2:] or 0)))
        elif re.fullmatch(r"-?[\d.]+", text):
            across.append((float(label.get("x")), float(text)))
    assert np.interp(x, *zip(*across, strict=True)) == pytest.approx(2.8, abs=0.01)
    probability = 10 ** np.interp(y, *zip(*sorted(up), strict=True))
    assert probability == pytest.approx(data["limits"][0]["probability"], rel=0.01)


def test_no_failures_and_all_failures_read_as_bounds(native, tmp_path):
    limits = [("never", "above", 9.0), ("always", "above", -9.0)]
    data, _, page = read(native, study(native, limits, cheap=False), tmp_path)
    assert [limit["probability"] for limit in data["limits"]] == [0, 1]
    assert data["limits"][0]["cov"] is None
    assert page.text.count("Bound only") == 2
    assert "no run went beyond it" in page.text
    assert "every run went beyond it" in page.text
    assert "convergence" not in page.kinds


def test_failed_runs_are_null_and_marked(native, tmp_path):
    result = study(native, response=lambda x: math.nan if x[0] > 3 else margin(x))
    data, _, page = read(native, result, tmp_path)
    failed = [run for run in data["runs"] if run["failed"]]
    assert len(failed) == data["counts"]["failed_runs"] > 0
    assert all(run["high_fidelity"] == [None] for run in failed)
    assert "Failed run" in page.text


@pytest.mark.parametrize("scale", [0, 1e-300, 1e-9, 1e12, 1e300])
def test_any_scale_can_be_plotted(native, tmp_path, scale):
    result = study(native, [("x", "above", 2 * scale)], "gss", response=lambda x: scale * x[0])
    _, _, page = read(native, result, tmp_path)
    for plot in page.plots:
        labels = [part.text for part in plot if part.get("text-anchor") == "middle"]
        assert 4 <= len(labels) == len(set(labels)) <= 16


def test_a_collapse_does_not_hide_the_curve(native, tmp_path):
    def collapsing(x):
        return 1e6 if x[0] > 2.8 else math.exp(0.3 * margin(x))

    data, _, _ = read(native, study(native, [("x", "above", 2.0)], response=collapsing), tmp_path)
    assert any(run["high_fidelity"] == [1e6] for run in data["runs"])
    assert sum(0 < level < 3 for level in data["limits"][0]["curves"]["levels"]) >= 8


def test_many_runs_make_a_small_page(native, tmp_path):
    data, _, page = read(native, study(native, method="gss-equal", budget=30_000), tmp_path)
    assert len(data["runs"]) > 10_000
    dots = [part.get("d", "").count("h.01") for part in page.plots[page.kinds.index("strata")]]
    assert 500 < sum(dots) < len(data["runs"]) / 2
    assert len(page.source) < 200_000


def test_names_stay_text(native, tmp_path):
    result = study(native, [(name, "above", 9.0) for name in NAMES], "gss")
    data, rows, page = read(native, result, tmp_path)
    names = [name.decode(errors="replace") for name in NAMES]
    assert [limit["name"] for limit in data["limits"]] == names
    for name, row in zip(names, rows[::61], strict=True):
        shown = re.sub("[\x01\x7f\u202e\uffff]", "\ufffd", re.sub("[\t\r\n]", " ", name))
        assert shown in page.text
        assert shown in page.plots[0][0].text  # one quantity, so one curve
        assert row["limit"] == ("'" if shown.lstrip()[0] in "=+-@＝" else "") + shown


def test_a_decimal_comma_changes_nothing(native, tmp_path, monkeypatch):
    command = ["localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "comma"]
    subprocess.run(command, check=True)
    monkeypatch.setenv("LOCPATH", str(tmp_path))
    result = study(native, [("Dérive", "above", 2.5)])
    plain = write(native, result, tmp_path)
    before = locale.setlocale(locale.LC_ALL)
    try:
        locale.setlocale(locale.LC_ALL, "comma")
        assert write(native, result, tmp_path) == plain
        assert locale.localeconv()["decimal_point"] == ","
    finally:
        locale.setlocale(locale.LC_ALL, before)
        native.result_destroy(result)


def test_the_manual_cuts_out_a_plot(native, tmp_path):
    read(native, study(native, [*ONE_LIMIT, ("second", "above", 2.0)]), tmp_path)
    manual = (ROOT / "docs/report.md").read_text()
    subprocess.run(
        re.search(r"^grep .*", manual, re.MULTILINE)[0], shell=True, check=True, cwd=tmp_path
    )
    plot = ElementTree.parse(tmp_path / "exceedance.svg").getroot()
    assert plot.tag == "{http://www.w3.org/2000/svg}svg"
    assert plot[0].text == "Roof drift, second"
