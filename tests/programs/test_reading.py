"""Outputs, from files that a stand-in merely copies."""

import struct

import mfss
import numpy as np
import pytest
from helpers import sample, write


def read(data, steps=None, start_time=0, **output):
    name = output.pop("file", "out.txt")
    write("given", data)
    clock = {"steps": steps, "dt": 0.5, "start_time": start_time} if steps else {}
    outputs = {"y": {"file": name, **output}}
    program = mfss.Program(["cp", "given", name], files="given", outputs=outputs, **clock)
    problem = mfss.Problem()
    problem.add_normal_inputs(1)
    problem.set_high_fidelity(program, **program.shape)
    return problem.solve(sample()).ravel().tolist()


BLOCKS = """
 forces for set TOP and time  0.5000000E+00

   7  1.0  2.0
   8 -3.0  4.0

 forces for set TOP2 and time  0.5000000E+00

   7  9.0  9.0

 forces for set TOP and time  0.1000000E+01

   7  5.0  6.0
   8 -7.0  8.0
"""


@pytest.mark.parametrize(
    ("text", "output", "value"),
    [
        ("1.5", {}, 1.5),
        ("1.5D+03\n", {}, 1500),
        ("-1.5d-1\n", {"factor": 2}, -0.3),
        ("0.25-100\n", {}, 0.25e-100),
        ("2.Q0\n", {}, 2),
        (" 1.0E+00-2.5E+00-3.0E+00\n", {"column": 2}, -2.5),
        ("  1.250-102.500\n", {"column": 2}, -102.5),
        ("1,2,3\n", {"column": 3, "minus": 1}, 2),
        ("1,,3\n", {"column": 3}, 3),
        ("1,5;2,5\n", {"column": 2, "decimal": ","}, 2.5),
        ('\ufeffa,"b, c"\r\n1,2\r\n\r\n', {"column": "b, c"}, 2),
        ("a\tb\n1\t2\n".encode("utf-16"), {"column": "b"}, 2),
        ("Run 3 of 4\n# time (s) Sway (m)\n*****\n1 2\nDone in 5 s\n", {"column": "sway"}, 2),
        ("top sway   base shear\n  1.0      2.0\n", {"column": "base shear"}, 2),
        ("a b\n(s) (m)\n1 2\n", {"column": "b"}, 2),
        ("2\n1 2\n3 4\n", {"column": 2, "skip": 1, "take": "sum"}, 6),
        ("-4\n3\n4\n", {"row": 3}, 4),
        ("1\n-5\n2\n", {"take": "peak"}, 5),
        ("1\n-5\n2\n", {"take": "last"}, 2),
        ("case,stress\nwind,3\nsnow,4\n", {"key": "snow", "column": "stress"}, 4),
        ("Stress2 = 1\nMax  stress (MPa) ...: -1.5D2 at 3\n", {"after": "max stress"}, -150),
        ("stress follows\nstress=1 at x2 = 7\n", {"after": "stress", "column": 2}, 7),
        ("u = .5\nu = .75\n", {"after": "u =", "take": "max"}, 0.75),
        (BLOCKS, {"block": "set TOP", "key": 8, "column": 3, "take": "last"}, 8),
        (BLOCKS, {"block": "set TOP", "row": "peak", "column": 2, "take": "first"}, 3),
        (BLOCKS, {"block": "set TOP2", "column": 2}, 9),
    ],
)
def test_single_numbers(text, output, value):
    assert read(text, **output) == [pytest.approx(value, rel=1e-15, abs=0)]


@pytest.mark.parametrize(
    ("text", "output", "values"),
    [
        ("0 1\n0.5 2\n1 3\n", {"time": 1, "column": 2}, [1, 2, 3]),
        ("t u\n0.5 2\n0.999999 3\n", {"time": "t", "column": "u"}, [2, 2, 3]),
        ("0 0\n0.2 0.4\n1 2\n", {"time": 1, "column": 2}, [0, 1, 2]),
        ("0.5 9\n1 9\n0 1\n0.5 2\n1 3\n", {"time": 1, "column": 2}, [1, 2, 3]),
        ("9 7\n10 1\n10.5 2\n11 3\n", {"time": 1, "column": 2, "start_time": 10}, [1, 2, 3]),
        ("1\n2\n3\n", {"first_step": 0}, [1, 2, 3]),
        ("2\n3\n", {"first_step": 1}, [2, 2, 3]),
        (BLOCKS, {"block": "set TOP", "time": "time", "key": 7, "column": 2}, [1, 1, 5]),
    ],
)
def test_histories(text, output, values):
    assert read(text, steps=3, **output) == pytest.approx(values, rel=1e-5)


@pytest.mark.parametrize(
    ("text", "output", "message"),
    [
        ("", {}, "no row that starts with a number"),
        ("1\n2\n", {}, "2 values; choose one with take"),
        ("1 2\n", {}, "several columns"),
        ("1 2\n", {"column": 3}, "no column 3"),
        ("1,5 2,5\n", {"column": 1}, "decimal commas"),
        ("1,5;2\n", {"column": 1}, "decimal commas"),
        ("u = 1,5\n", {"after": "u"}, "decimal comma"),
        ("1 2\n3\n", {"column": 1, "take": "max"}, "line 1 has 2 columns, and line 2 has 1"),
        ("time sway\n1 2\n", {"column": "swai"}, 'did you mean "sway"'),
        ("top sway shear\n1 2\n", {"column": "sway"}, "no heading has one name for each"),
        ("u u\n1 2\n", {"column": "u"}, "2 columns are named"),
        ("1 2 n/a\n", {"column": 3}, 'has "n/a" in column 3'),
        ("0,1\n,9\n2,1\n", {"column": 2, "take": "max"}, 'line 2 has "" where a number'),
        ("v = 1\n", {"after": "u"}, 'no number follows "u"'),
        (BLOCKS, {"block": "set TOP", "column": 2}, "choose with key or row"),
        (BLOCKS, {"block": "set FOOT", "column": 2}, "no block"),
        ("9 1\n9.5 1\n", {"time": 1, "column": 2, "steps": 3}, "set start_time"),
    ],
)
def test_doubt_stops_the_study(text, output, message):
    with pytest.raises(mfss.SolverError, match=message):
        read(text, **output)


@pytest.mark.parametrize(
    "text",
    ["1 NaN\n", "1 -nan(ind)\n", "1 Infinity\n", "1 1.#QNAN\n", "1 2\n1 ****\n", "1 2\n1.0****\n"],
)
def test_overflow_is_a_failed_run(text):
    with pytest.raises(mfss.SolverError, match="not a finite number") as error:
        read(text, column=2, take="min")
    assert "set-up" not in str(error.value)


def test_line_of_stars_in_a_single_column_is_an_overflow():
    with pytest.raises(mfss.SolverError, match="not a finite number"):
        read(" 1.50\n*****\n", take="peak")


def outb(layout, values):
    steps, length = len(values), 12 if layout == 4 else 10
    data = struct.pack("<h", layout) + (struct.pack("<h", length) if layout == 4 else b"")
    data += struct.pack("<iidd", 2, steps, *((1000, -7) if layout == 1 else (0, 0.5)))
    if layout != 3:
        data += struct.pack("<4f", 1, 100, 0, -50)
    words = "Time", "Other", "Moment", "(s)", "(-)", "(kN-m)"
    data += struct.pack("<i", 2) + b"hi" + "".join(word.ljust(length) for word in words).encode()
    if layout == 1:
        data += (500 * np.arange(steps) - 7).astype("<i4").tobytes()
    table = np.column_stack([np.zeros(steps), values])
    return data + (table if layout == 3 else (table * [1, 100] - [0, 50]).astype("<i2")).tobytes()


@pytest.mark.parametrize("layout", [1, 2, 3, 4])
def test_openfast_binary(layout):
    data, keys = outb(layout, [1.5, -2.25, 3]), {"file": "a.outb", "time": "Time", "steps": 3}
    assert read(data, column="Moment", **keys) == [1.5, -2.25, 3]
    with pytest.raises(mfss.SolverError, match='did you mean "Moment"'):
        read(data, column="Momnet", **keys)
    for size in (0, 5, 40, len(data) - 1):
        with pytest.raises(mfss.SolverError, match="ends too soon"):
            read(data[:size], column="Moment", **keys)


def test_peak_between_two_steps_is_kept_beside_single_numbers():
    outputs = {"work": {"after": "work"}, "sway": {"time": 1, "column": 2}}
    text = r"0 0\n0.2 -5\n0.5 1\n1 0\nwork is done\nwork = 7\n"
    program = mfss.Program(["printf", text], outputs=outputs, steps=3, dt=0.5)
    problem = mfss.Problem()
    problem.add_normal_inputs(1)
    problem.set_high_fidelity(program, **program.shape)
    for name in outputs:
        problem.add_peak_limit(name, channel=program.outputs.index(name), threshold=1)
    assert problem.quantities(sample(), program(sample())).tolist() == [7, 5]
