"""Dakota's own example drivers, unchanged."""

import shutil
import subprocess
from pathlib import Path

import mfss
import pytest
from helpers import example, sample, write
from scipy import stats

DAKOTA = Path(shutil.which("dakota")).parents[1] / "share" / "dakota" / "examples"
DECK = """
method list_parameter_study list_of_points 1.5 -2e-3
variables continuous_design 2 descriptors 'x1' 'a_long_name'
interface fork analysis_drivers 'sh driver.sh' {options}
    parameters_file 'params.in' results_file 'results.out'
responses response_functions 2 descriptors 'f' 'g' no_gradients no_hessians
"""


@pytest.mark.parametrize("aprepro", [False, True])
def test_driver_is_given_what_dakota_gives(aprepro):
    seen = Path("seen").absolute()
    variables = '"$@" "$DAKOTA_PARAMETERS_FILE" "$DAKOTA_RESULTS_FILE" "$PATH"'
    write("driver.sh", f'echo {variables} | cat - "$1" >{seen}; echo 1 2 >"$2"')
    options = "analysis_components 'one' 'two'" + " aprepro" * aprepro
    subprocess.run(["dakota", write("deck.in", DECK.format(options=options))], check=True)
    theirs = seen.read_text()
    seen.unlink()
    program = mfss.Program(
        "sh driver.sh",
        preset="dakota",
        files="driver.sh",
        inputs=["x1", "a_long_name"],
        outputs={"f": {}, "g": {}},
        analysis_components=["one", "two"],
        aprepro=aprepro,
    )
    program(sample(1.5, -2e-3))
    assert seen.read_text() == theirs


@pytest.mark.parametrize(
    ("folder", "command", "keys"),
    [("bash", "simulator_script.sh", {"links": "templatedir/*"}), ("Python/di", "driver.py", {})],
)
def test_rosenbrock(folder, command, keys):
    shutil.copytree(DAKOTA / "official/drivers" / folder, "case")
    keys = {"inputs": ["x1", "x2"], "outputs": {"obj_fn": {}}, "base": "case", **keys}
    response = mfss.Program(command, preset="dakota", **keys)(sample(-1.2, 1.0))
    assert response[0, 0] == pytest.approx(100 * (1 - 1.2**2) ** 2 + 2.2**2)


def test_cantilever_has_its_exact_probability(mfss_command):
    path = example("dakota")
    shutil.copytree(DAKOTA / "training/drivers/cantilever", path.parent, dirs_exist_ok=True)
    mfss_command("run", path)
    per_x, per_y = 600 / (2.5**2 * 3.5), 600 / (2.5 * 3.5**2)
    exact = stats.norm.sf(42000, 500 * per_x + 1000 * per_y, 100 * (per_x**2 + per_y**2) ** 0.5)
    limit = mfss.read_study(path.with_suffix(".mfss"))[0]
    print(limit, exact)
    low, high = limit.interval(0.999)
    assert low < exact < high < 10 * low
