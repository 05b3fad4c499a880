"""Files as programs write them. None may be misread in silence."""

import io
import json
import pprint
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

import verify
from verify.reading.replicates import read_replicates

ARRAY = np.array([[0.125, 0.5], [0.375, 0.875], [0.625, 0.25], [0.9375, 0.0625], [0.75, 0.625]])
ROWS = verify.points(ARRAY).rows()
FRAME = pd.DataFrame(ARRAY, columns=["x1", "x2"])


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(text, name="points.txt", **options):
    Path(name).write_text(text)
    return verify.file(name, **options)


def notes(design):
    return " ".join(design.notes)


def lines(form, rows=ARRAY):
    return "".join(form.format(*row, i=i, k=i + 1) + "\n" for i, row in enumerate(rows))


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(ARRAY.tolist()),
        json.dumps(ARRAY.tolist(), indent=2),
        json.dumps({"n": 5, "points": ARRAY.tolist()}, indent=1),
        FRAME.to_json(),
        FRAME.to_json(orient="records"),
        FRAME.to_json(orient="split"),
        FRAME.to_json(orient="index"),
        FRAME.to_json(orient="records", lines=True),
        "matrix(" + str(ARRAY.tolist()) + ")",
        "static double p[5][2] = {\n" + lines("  {{{}, {}}},") + "};",
        json.dumps(FRAME.to_dict("list")),
        repr(ARRAY),
        repr(ARRAY.astype(np.float32)),
        repr(list(ARRAY)),
        repr(ARRAY[None]),
        repr([tuple(row) for row in ARRAY]),
        "P = np.array(" + pprint.pformat(ARRAY.tolist(), width=10) + ")",
        repr(ROWS),
        lines("({}, {})"),
        lines("[{}, {}]"),
        "My points\n" + str(ARRAY),
        str(ARRAY.tolist()).translate(str.maketrans("[]", "{}")).replace("0.0625", "6.25`*^-2"),
        "{" + lines("{{{}, {}}},", ROWS).rstrip(",\n") + "}",
        "X = [\n" + lines("{} {}") + "];",
        "5\u00d72 Matrix{Float64}:\n" + lines(" {}  {}"),
        lines("{}\t{}", ROWS).replace("/", "//"),
        "     [,1]\n" + lines("[{k},] {}") + "     [,2]\n" + lines("[{k},] {1}"),
        pd.DataFrame(ARRAY).rename_axis("id").to_csv(),
        pd.DataFrame(ARRAY).to_string(),
        "x1 x2\n" + lines('"{k}" {} {}'),
        lines(r"{} & {} \\"),
        "```csv\n" + FRAME.to_csv(index=False) + "```\n",
        "```json\n" + json.dumps(ARRAY.tolist()) + "\n```\n",
    ],
)
def test_every_form_gives_the_same_points(text):
    assert load(text).rows() == ROWS


def test_keys_that_may_be_points_or_coordinates():
    by_point = json.dumps({f"p{i}": row for i, row in enumerate(ARRAY.tolist())})
    with pytest.raises(verify.InputError, match="If each column is a point"):
        load(by_point)
    assert load(by_point, transpose=True).rows() == ROWS
    by_coordinate = load(pd.DataFrame(ARRAY).to_json())
    assert by_coordinate.rows() == ROWS
    assert "was read as a column" in notes(by_coordinate)


def test_numpy_breaks_long_rows():
    wide = np.random.default_rng(0).random((14, 11))
    assert np.allclose(load(str(wide)).sample()[0], wide, atol=1e-8)
    flat = load(str(wide[:, 0]))
    assert (flat.n, flat.s) == (14, 1)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("x1,x2,weight\n" + lines("{},{},0.2"), "Column 3 (weight) is no coordinate"),
        ("w,x,y\n" + lines("0.2,{},{}"), "Column 1 (w) is no coordinate"),
        ("x1,x2,y\n" + lines("{},{},0.3"), "Column 3 (y) is no coordinate"),
        ("a,value,b\n" + lines("{},0.7,{}"), "Column 2 (value) is no coordinate"),
        ("# x1 x2 weight\n" + lines("{} {} 0.2"), "(weight) is no coordinate"),
        ("x,remark,y\n" + lines("{},seen twice,{}"), "Column 2 (remark) holds labels"),
        (lines("{} {} p{i}"), "Column 3 holds labels"),
        ("x1,x2,x3\n" + lines("{},{},"), "x3 is empty"),
        (lines("{},,{}"), "Column 2 is empty"),
        (lines("{k} {} {}"), "Column 1 numbers the rows"),
    ],
)
def test_the_fate_of_a_column_is_said(text, said):
    design = load(text)
    assert design.rows() == ROWS
    assert said in notes(design)


def test_a_data_frame_is_read_as_its_file():
    design = verify.shift(FRAME.assign(weight=0.2, label="a")).given_points
    assert design.rows() == ROWS
    assert "(weight) is no coordinate" in notes(design)


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        (pd.DataFrame(ARRAY[:, 0]).to_csv(index=False), "a.csv", "a point or a column's name"),
        ("0\n0.1\n0.3\n0.5\n0.7\n0.9\n", "a.txt", "a point or a column's name"),
        ("1\n433461\n315689\n", "a.txt", "generating vector of 3 coordinates.*--n"),
        ("3\n5\n1\n2\n4\n", "a.txt", 'ambiguous.*format="table"'),
        ("# shiftmod1\n2\n0.3\n0.8\n", "a.txt", "stores a randomization"),
        ("# dshift\n2\n1\n31\n12345\n", "a.txt", "stores a randomization"),
        ("# nuscramble\n2\n1\n1\n3\n1 6\n", "a.txt", "stores a randomization"),
        ("# lmscramble\n2\n2\n2\n3 1\n2 1\n", "a.txt", "stores a randomization"),
        (str(np.zeros((2000, 2))), "a.txt", "dots for the rest"),
        (json.dumps(ARRAY.tolist())[:-9], "a.json", "cut off"),
        ("[[0.1, 0.2], [0.3]]", "a.json", "same number of coordinates"),
        (json.dumps([ARRAY.tolist()] * 2), "a.json", "use `audit`"),
        ("17 40\n5 23\n9 12\n", "a.txt", "denominator=N"),
        ("0,1\n0,0\n1,2\n2,4\n3,1\n4,3\n", "a.csv", "a point or the numbers of the columns"),
        ("0\n0\n2\n1\n3\n", "a.csv", "a point or the numbers of the columns"),
        (str(pd.DataFrame(np.full((99, 2), 0.5))), "a.txt", "dots for the rest"),
        (str(pd.DataFrame(np.full((3, 99), 0.5))), "a.txt", "dots for the rest"),
    ],
)
def test_what_is_in_doubt_is_refused(text, name, cause):
    with pytest.raises(verify.InputError, match=cause):
        load(text, name)


def test_the_choices_that_the_refusals_name():
    assert load("1\n433461\n315689\n", n=64) == verify.lattice(64, [1, 433461, 315689])
    assert load("3\n5\n1\n2\n4\n", format="lattice") == verify.lattice(5, [1, 2, 4])
    assert load("3\n5\n1\n2\n4\n", format="table").rows()[0] == (Fraction(2, 5),)
    assert load("17 40\n5 23\n", denominator=41).rows()[0] == (Fraction(17, 41), Fraction(40, 41))
    assert "by its shape" in notes(load("2\n89\n1\n55\n"))


@pytest.mark.parametrize("form", ["{} {}", "{},{}", "[{}, {}]"])
def test_whole_coordinates(form):
    design = load(lines(form, np.outer(range(5), [1, 2]) % 5))
    assert design.rows() == verify.lattice(5, [1, 2]).rows()
    assert "read as k/5" in notes(design)


def test_a_first_point_that_counts_like_a_header():
    design = load("0 1\n1 3\n2 0\n3 2\n")
    assert design.rows()[0] == (0, Fraction(1, 4))
    assert "Line 1 was read as a point" in notes(design)


def test_printed_singles_are_snapped():
    lattice = verify.korobov(61, 17, 3)
    assert load(repr(lattice.sample()[0].astype(np.float32))).rows() == lattice.rows()


def test_a_nameless_column_of_weights_is_pointed_out():
    assert "if it holds weights, add s=2" in notes(load(lines("{} {} 0.2")))


def test_the_words_of_a_generator():
    words = (verify.sobol(4, 2).sample()[0] * 2**32).astype(np.uint32)
    assert load(lines("{} {}", words)).rows() == verify.sobol(4, 2).rows()


def test_a_value_that_was_rounded_up_to_1():
    design = load("0.318310 0.999999\n0.707107 1.000000\n0.577216 0.141593\n")
    assert 1 - Fraction(1, 2_000_000) < design.rows()[1][1] < 1
    assert "in place of each 1" in notes(design)
    with pytest.raises(verify.InputError, match="write 1 as 0"):
        load("".join(f"{k / 7:.6f}\n" for k in range(1, 8)))


def test_a_polynomial_lattice_has_its_whole_expansion():
    rule = "# plattice\n2\n2\n3\n11\n1\n5\n"
    assert load(rule).rows() == verify.polynomial_lattice(11, [1, 5], digits=64).rows()
    assert "64 digits" in notes(load(rule))
    assert load(rule, digits=3).rows() == verify.polynomial_lattice(11, [1, 5]).rows()


NET = "# Parameters for a digital net in base 2\n2 # 2 dimensions\n2 # k\n2 # r\n"
SCRAMBLED = NET + "".join(
    f"# Columns of {which} matrices\n{matrices}\n"
    for which, matrices in (
        ("original gen.", "3 1\n3 1"),
        ("scrambling", "3 1\n3 1"),
        ("scrambled gen.", "2 1\n2 3"),
    )
)
INTERLACED = "1 # s\n3 # Interlacing factor\n3 # Number of components\n3 # k = 3\n"


@pytest.mark.parametrize(
    ("text", "name", "design"),
    [
        (
            "# Initial direction numbers m_{j,c} for Sobol points\n3\n3\n1\n1 3\n",
            "a",
            "sobol(3, 3)",
        ),
        ("# -s 2^3\n Initial direction numbers for Sobol points\n3\n1\n1 3\n", "a", "sobol(3, 3)"),
        (
            "# Parameters for Sobol points, in JK format\n" + INTERLACED + "2 1 0 1\n3 2 1 1 3\n",
            "a",
            "interlace(sobol(3, 3), 3)",
        ),
        (SCRAMBLED, "a", "sobol(2, 2)"),
        ("1 2 4\n1 3 5\n", "a.col", "sobol(3, 2)"),
        ("1 2 4\n1 3 5\n", "a.txt", "sobol(3, 2)"),
    ],
)
def test_the_files_of_latnet_builder_and_the_magic_point_shop(text, name, design):
    assert sorted(load(text, name).rows()) == sorted(verify.shift(design).given_points.rows())


def test_archives_and_workbooks():
    np.savez_compressed("one.npz", n=5, points=ARRAY, weights=np.ones(5), remark="text")
    savemat("one.mat", {"n": 5, "X": ARRAY})
    np.savez("two.npz", first=ARRAY[::-1], second=ARRAY)
    book = openpyxl.Workbook()
    for row in (["My design"], [], ["name", "x1", "x2"], *(["p", *row] for row in ARRAY.tolist())):
        book.active.append(row)
    book.create_sheet("remarks").append(["none"])
    book.save("one.xlsx")
    for name in ("one.npz", "one.mat", "one.xlsx"):
        assert verify.file(name).rows() == ROWS
        Path("cut").write_bytes(Path(name).read_bytes()[:-40])
        with pytest.raises(verify.InputError, match="damaged"):
            verify.file("cut")
    assert verify.file("two.npz", variable="second").rows() == ROWS
    with pytest.raises(verify.InputError, match="arrays first and second; choose one"):
        verify.file("two.npz")


def test_the_standard_input_and_the_line_on_how_it_was_read(rqmc, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(lines("{} {}").encode())))
    assert (
        "Read the standard input as a table: 5 points in 2 dimensions.\n" in rqmc("check", "-").err
    )


REPLICATES = verify.lhs(2, 3).sample(5, seed=2)


def replicate_lines(form):
    return "".join(
        lines(form.replace("R", str(r)).replace("SEED", str(2**62 + r)), points.tolist())
        for r, points in enumerate(REPLICATES)
    )


@pytest.mark.parametrize(
    "text",
    [
        "seed,x1,x2,x3\n" + replicate_lines("SEED,{},{},{}"),
        "replicate,point,x1,x2,x3\n" + replicate_lines("R,{i},{},{},{}"),
        "run,x1,x2,x3\n" + replicate_lines("run R,{},{},{}"),
        "replicate,0,1,2\n" + replicate_lines("R,{},{},{}"),
        replicate_lines("{} {} {} setR"),
        "\n".join(lines("{} {} {}", points.tolist()) for points in REPLICATES),
        json.dumps(REPLICATES.tolist(), indent=1),
    ],
)
def test_replicates(text):
    Path("replicates").write_text(text)
    assert np.array_equal(read_replicates("replicates").points, REPLICATES)


@pytest.mark.parametrize("filler", ["1", " ", "[", "] ", "0.5,", "0.5 ", "1 ,", "1/", "0", "a="])
def test_a_long_line_ends_with_an_answer(filler):
    """Each would take minutes if a pattern were tried from every place in it."""
    with pytest.raises(verify.InputError):
        load("0.5 0.5\n" + filler * 200_000 + "x\n0.25 0.25\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("points:\n" + lines("  - [{}, {}]"), "YAML"),
        (lines("- - {}\n  - {}"), "YAML"),
        (lines("- x: {}\n  y: {}"), "YAML"),
        ("%%MatrixMarket matrix array real general\n5 2\n" + lines("{}\n{}"), "Matrix Market"),
        (FRAME.to_html(), "HTML"),
        (str(FRAME.x1), "pandas series"),
        (" Columns 1 through 2\n" + lines("{} {}") + " Column 3\n" + lines("{}"), "bands"),
        ("point,dim,u\n" + lines("{i},1,{}\n{i},2,{}"), "long form"),
        (FRAME.melt().to_csv(index=False), "long form"),
    ],
)
def test_a_layout_that_is_not_read_is_named(text, cause):
    with pytest.raises(verify.InputError, match=cause):
        load(text)


@pytest.mark.parametrize("path", ['file("my-1.csv")', '"my-1.csv"', "my-1.csv", "./my-1.csv"])
@pytest.mark.parametrize("around", ["shift({})", "shift(join({}, points([0, 0])))"])
def test_file_options_reach_a_path_however_it_is_written(rqmc, path, around):
    Path("my-1.csv").write_text("0\n0.5\n0.25\n0.75\n")
    ran = rqmc("reference", "variance", around.format(path), "-f", "x1", "--n", "2", "--json")
    assert json.loads(ran.out)["value"]["exact"] == "1/48"


def test_a_series_asks_a_bare_path_for_each_size():
    Path("rule.txt").write_text("0\n0.5\n0.25\n0.75\n")
    found = verify.reference("variance", "shift(rule.txt)", "x1", over="n=2,4")
    assert [row["value"].exact for row in found.series] == [Fraction(1, 48), Fraction(1, 192)]


def test_a_transposed_table_with_names_or_an_array_gets_a_note():
    doubt = "gives 2 points in 5 dimensions; if each column is a point"
    wide = pd.DataFrame(ARRAY).T
    for given in (
        load(wide.to_csv()),
        load(wide.add_prefix("V").to_csv(index=False)),
        wide,
        ARRAY.T,
    ):
        assert doubt in notes(verify.reference("mean", given, "x1"))
    assert doubt not in notes(load(wide.to_csv(), transpose=False))
    assert load(wide.to_csv(), transpose=True).rows() == ROWS
