"""What a run's folder is given."""

import os
import pickle
import re
from pathlib import Path

import mfss
import numpy as np
import pytest
from helpers import lines_of, sample, script_program, write
from mfss._programs.numerals import is_number, read_number, write_number

FOLDER = Path("mfss.runs/run-0")


def keeping(**keys):
    keys = {"inputs": ["x"], "outputs": {"y": {}}, **keys}
    return mfss.Program("echo 1", keep="all", **keys)


@pytest.mark.parametrize(("width", "digits"), [(9, 1), (12, 5), (20, 13), (30, 17)])
def test_numbers_fit_and_come_back(width, digits):
    random = np.random.default_rng(1)
    values = random.normal(size=2000) * 10.0 ** random.integers(-300, 300, 2000)
    for value in [*values, *random.normal(size=500), 0.0, 1e-5, 1e22, -1e-100, 99999999.96]:
        text = write_number(value, width)
        assert len(text) <= width and "." in text and is_number(text)
        assert abs(read_number(text) - value) <= 0.5001 * 10.0 ** (1 - digits) * abs(value)


def test_template_changes_only_at_its_markers():
    before = b'set a {$b} "$@" me@x.org \xb5 @@@@\r\n'
    write("deck", before + b"@x@|@x:8.2f@|@n@@word@|@@x@@|@hinge strength@|@run@")
    write("plain", "@x@")
    constants = {"n": 4, "word": "fine"}
    program = keeping(
        inputs=["x", "hinge strength"], templates="deck", files="plain", constants=constants
    )
    program(sample(1.5, 2))
    assert (FOLDER / "deck").read_bytes() == before + b"1.5|    1.50|4fine|@x@|2.0|0"
    assert (FOLDER / "plain").read_text() == "@x@"


def test_number_too_long_for_its_field_is_refused():
    write("deck", "@x:6.2f@")
    with pytest.raises(mfss.ArgumentError, match="1234.50 does not fit in 6"):
        keeping(templates="deck")(sample(1234.5))


def test_names_and_paths_stay_text():
    base = "a b; $(touch made) 'c' *"
    write(f"{base}/say $x.sh", '#!/bin/sh\necho "$#" "$2"\n').chmod(0o755)
    for prefix in ({}, {"prefix": "env"}):
        program = mfss.Program(
            "'./say $x.sh' '$HOME; `a` b' @x@",
            inputs=["x"],
            files="say $x.sh",
            outputs={"words": {"column": 1}, "x": {"column": 2}},
            base=base,
            **prefix,
        )
        assert program(sample(2.5)).tolist() == [[2, 2.5]]
    assert not list(Path().rglob("made"))


def test_folders_patterns_links_and_other_names():
    for name in ("mesh/inner/a", "b1.dat", "b2.dat", "study.toml", "big"):
        write(name, name)
    os.mkdir("mesh/results")
    write("mesh/deck.tpl", "@x@")
    templates = {"from": "mesh/deck.tpl", "to": "mesh/deck"}
    keeping(files=["mesh", "*.[dt]*"], links="big", templates=templates)(sample(3.0))
    held = {str(path.relative_to(FOLDER)) for path in FOLDER.rglob("*")}
    assert held > {"mesh/inner/a", "mesh/results", "b1.dat", "b2.dat"} and "study.toml" not in held
    assert (FOLDER / "mesh/deck").read_text() == "3.0" and (FOLDER / "big").is_symlink()


def test_output_left_by_a_run_made_by_hand_is_never_read():
    write("case/out.txt", "7\n")
    with pytest.raises(mfss.SolverError, match="wrote no such file"):
        keeping(files="case", outputs={"y": {"file": "case/out.txt"}})(sample())
    with pytest.raises(mfss.ArgumentError, match="all runs would share case/out.txt"):
        keeping(links="case", outputs={"y": {"file": "case/out.txt"}})
    assert lines_of("case/out.txt") == ["7"]


def test_file_that_changes_in_mid_study_stops_it():
    program = keeping(files=write("mesh", "1"))
    program(sample())
    os.utime("mesh", (0, 0))
    program(sample())
    write("mesh", "2")
    with pytest.raises(mfss.SolverError, match="mesh changed while"):
        program(sample())


@pytest.mark.parametrize(
    ("layout", "text"),
    [
        ({}, "1.0 -2.0\n3.0 4.0\n5.0 6.0\n"),
        (
            {"time": True, "separator": ",", "factor": 2},
            "0.0,2.0,-4.0\n0.1,6.0,8.0\n0.2,10.0,12.0\n",
        ),
        ({"row": "@load_2:5.1f@", "steps_per_line": 2, "separator": ""}, " -2.0  4.0\n  6.0\n"),
        (
            {
                "header": "N=@load_steps@ DT=@load_dt@",
                "row": "@step@ @load_1@ @x@",
                "footer": "END",
            },
            "N=3 DT=0.1\n0 1.0 9.0\n1 3.0 9.0\n2 5.0 9.0\nEND\n",
        ),
    ],
)
def test_load_layouts(layout, text):
    load = np.array([[1.0, -2], [3, 4], [5, 6]])
    keeping(load_file={"file": "in/load", **layout})(sample(9.0, load=load, load_dt=0.1))
    assert (FOLDER / "in/load").read_text() == text


def test_environment_and_pickling():
    program = script_program('echo "$SCALE" >out.txt', environment={"SCALE": 4})
    assert pickle.loads(pickle.dumps(program))(sample()).tolist() == [[4]]


def test_tag_follows_what_decides_a_result():
    def changed(script="echo 1", **keys):
        parts = set(script_program(script, **keys).tag.split("; "))
        return {re.sub(" #.*", "", part) for part in parts - set(first.split("; "))}

    first = script_program("echo 1").tag
    assert changed(time_limit=5, keep="all", prefix="env") == set()
    assert changed("echo 2") == {"solve.sh"}
    assert changed(not_converged="collapsed") == {"[solver]"}
    assert changed(outputs={"y": {"file": "out.txt", "factor": 2}}) == {"[outputs]"}
