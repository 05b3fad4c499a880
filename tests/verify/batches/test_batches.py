import csv
import io
import json
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from verify.batches import records
from verify.batches.formats import latex_text

GRID = """
quantities = ["variance", "weights"]
designs = ["shift(points([0, 1/4, 1/2]))", "lhs(2, 1)"]
integrands = ["x1", "-x1^2"]
"""


def batch(rqmc, *args, text=GRID):
    Path("cases.toml").write_text(text)
    return rqmc("reference", "--from", "cases.toml", *args)


def test_each_value_is_what_its_own_command_gives(rqmc, root):
    results = batch(rqmc, text=(root / "examples/cases.toml").read_text()).json["results"]
    assert len(results) == 4 * 3 + 2 * 2 + 2
    for record in results[::4]:
        assert rqmc(*shlex.split(record["command"])[1:], "--json").json["value"] == record["value"]


def test_a_saved_file_is_rechecked_and_a_changed_value_is_named(rqmc):
    assert batch(rqmc, "-o", "saved.json").status == 0
    assert rqmc("reference", "--recheck", "saved.json").status == 0
    saved = Path("saved.json")
    saved.write_text(saved.read_text().replace('"3/8"', '"3/7"', 1))
    ran = rqmc("reference", "--recheck", "saved.json")
    assert ran.status == 1
    assert "was 3/7" in ran.out
    assert "and is 3/8" in ran.out


def test_one_saved_answer_is_rechecked(rqmc):
    ran = rqmc("reference", "cdf", "shift(lattice(4, [1]))", "-f", "x1^2", "--at", "0.01", "--json")
    Path("one.json").write_text(ran.out, encoding="utf-16")
    assert rqmc("reference", "--recheck", "one.json", "--json").json["checked"] == 1


def test_files_of_format_1_still_open(rqmc, root):
    stored = root / "tests/stored"
    ran = rqmc("reference", "--recheck", stored / "values-1.json", "--json")
    assert (ran.json["checked"], ran.json["passed"]) == (8, True)
    fresh = rqmc("reference", "--from", stored / "cases-1.toml").json["results"]
    saved = json.loads((stored / "values-1.json").read_text())["results"]
    assert [each["command"] for each in fresh] == [each["command"] for each in saved]


def test_a_spreadsheet_finds_no_formula(rqmc):
    rows = list(csv.DictReader(io.StringIO(batch(rqmc, "--format", "csv").out)))
    assert {row["f"] for row in rows} == {"x1", "'-x1^2"}
    assert [row["exact"] for row in rows if row["quantity"] == "weights"][:3] == [
        "3/8",
        "1/4",
        "3/8",
    ]


def test_tex_finds_no_command_in_the_users_text(rqmc):
    assert latex_text(r"\x%$") == r"\texttt{{\char92}x{\char37}{\char36}}"
    ran = batch(rqmc, "--format", "latex", text=GRID.replace('"x1",', r"'x1', '\input{a}',"))
    assert r"\frac{3}{8}" in ran.out
    assert r"\input" not in ran.out


@pytest.mark.parametrize(
    ("design", "f", "digits", "right", "wrong"),
    [
        ("shift(lattice(2, [1]))", "x1", 20, 1 / 48, 1 / 47),
        ("owen(sobol(18, 2))", "x1", 20, 2.0**-54 / 12, 0.0),
        ("iid(1, 1)", "exp(x1)/10^20", 1, 2.42e-41, 0.0),
        ("iid(1, 1)", "sqrt(x1)/10^20", 20, 1e-40 / 18, 0.0),
        ("lhs(2, 1)", "x1 < 1/2", 20, 1e-17, 1e-9),
    ],
)
def test_the_pytest_file_judges_the_users_code(rqmc, design, f, digits, right, wrong):
    text = f'quantity = "variance"\ndesign = "{design}"\nf = ["{f}", "\'\'\'; boom"]'
    batch(rqmc, "-o", "test_values.py", text=f"{text}\ndigits = {digits}")
    file = {}
    exec(Path("test_values.py").read_text(), file)
    (case,) = file["CASES"]
    file["test_the_stored_fractions_and_decimals_agree"](case)
    file["compute"] = lambda *args: right
    file["test_against_the_reference"](case)
    file["compute"] = lambda *args: wrong
    with pytest.raises(AssertionError):
        file["test_against_the_reference"](case)


def test_the_pytest_file_stands_alone(rqmc):
    batch(rqmc, "-o", "test_values.py")
    command = [sys.executable, "-m", "pytest", "-q", "test_values.py"]
    assert "8 passed, 8 skipped" in subprocess.run(command, capture_output=True, text=True).stdout


def test_a_bad_case_costs_no_other(rqmc):
    ran = batch(rqmc, text=GRID.replace('"x1",', '"x1", "x9",'))
    assert ran.status == 2
    assert [record["value"] is None for record in ran.json["results"][:3]] == [False, True, False]
    assert "x9" in ran.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("designs = [", "not TOML"),
        ('designs = ["lhs(2, 1)"]', "no quantities"),
        (GRID + "digitz = 3", "digits"),
        (GRID + "format = 2", "upgrade"),
        (GRID + "digits = 0", "digits must be"),
    ],
)
def test_a_bad_case_file_is_explained(rqmc, text, cause):
    ran = batch(rqmc, text=text)
    assert (ran.status, ran.out) == (2, "")
    assert cause in ran.err


def test_an_interrupted_batch_goes_on_where_it_stopped(rqmc, monkeypatch):
    whole, compute, done = batch(rqmc).json["results"], records.compute, []

    def counting(task, **options):
        done.append(task)
        if len(done) == 4:
            raise KeyboardInterrupt
        return compute(task, **options)

    monkeypatch.setattr(records, "compute", counting)
    assert batch(rqmc, "-o", "out.json").status == 130
    part = json.loads(Path("out.json").read_text())
    assert (part["complete"], part["results"]) == (False, whole[:3])
    assert batch(rqmc, "-o", "out.json").status == 0
    assert len(done) == len(whole) + 1
    assert json.loads(Path("out.json").read_text())["results"] == whole
    assert not Path("out.json.partial").exists()


@pytest.mark.parametrize(
    ("jobs", "number"), [(1, signal.SIGINT), (2, signal.SIGINT), (2, signal.SIGTERM)]
)
def test_a_signal_stops_a_batch_cleanly(spawn, tmp_path, jobs, number):
    designs = [f"lhs({n}, 2)" for n in range(2, 20_000)]
    (tmp_path / "c.toml").write_text(f'quantity = "variance"\nf = "x1*x2"\ndesigns = {designs}')
    process = spawn("reference", "--from", "c.toml", "-o", "out.csv", "--jobs", jobs)
    journal = tmp_path / "out.csv.partial"
    while process.poll() is None and not (journal.exists() and journal.stat().st_size):
        time.sleep(0.05)
    process.send_signal(number)
    _, err = process.communicate(timeout=60)
    assert process.returncode == 128 + number
    assert "Traceback" not in err
    assert "lhs(" in (tmp_path / "out.csv").read_text()


def interrupted(rqmc, monkeypatch, text):
    """A batch of two cases, stopped after the first."""
    compute, calls = records.compute, []

    def once(task, **options):
        calls.append(task)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return compute(task, **options)

    with monkeypatch.context() as patch:
        patch.setattr(records, "compute", once)
        assert batch(rqmc, "-o", "out.json", text=text).status == 130


@pytest.mark.parametrize(
    ("name", "design"),
    [
        ("Bob's.txt", """file("Bob's.txt")"""),
        ("t.txt", "~/t.txt"),
        ("t.txt", "shift(file(\u201c~/t.txt\u201d))"),
        ("t.txt", 'antithetic("t.txt")'),
    ],
)
def test_a_resumed_batch_sees_a_changed_point_file(rqmc, monkeypatch, tmp_path, name, design):
    monkeypatch.setenv("HOME", str(tmp_path))
    text = f'quantity = "variance"\nf = ["x1^2", "x1^3"]\ndesign = {json.dumps(design)}'
    Path(name).write_text("0\n0.5\n")
    interrupted(rqmc, monkeypatch, text)
    Path(name).write_text("0\n0.25\n")
    assert "kept" not in batch(rqmc, "-o", "out.json", text=text).err
    resumed = json.loads(Path("out.json").read_text())["results"]
    assert resumed == batch(rqmc, text=text).json["results"]


def test_a_damaged_journal_is_recomputed(rqmc, monkeypatch):
    interrupted(rqmc, monkeypatch, GRID)
    journal = Path("out.json.partial")
    journal.write_bytes(journal.read_bytes().replace(b"1/72", b"1/73") + b'\n[[], 1]\n\xff["a", 5]')
    assert batch(rqmc, "-o", "out.json").status == 0
    assert json.loads(Path("out.json").read_text())["results"] == batch(rqmc).json["results"]


def test_an_incomplete_file_does_not_pass_its_recheck(rqmc, monkeypatch):
    interrupted(rqmc, monkeypatch, GRID)
    ran = rqmc("reference", "--recheck", "out.json", "--json")
    assert (ran.status, ran.json["passed"], ran.json["differences"]) == (1, False, [])
    assert "incomplete" in ran.err


@pytest.mark.parametrize("recorded", [True, False])
def test_a_recheck_finds_point_files_beside_the_case_file(rqmc, monkeypatch, recorded):
    for folder in ("cases", "out", "elsewhere"):
        Path(folder).mkdir()
    Path("cases/p.txt").write_text("0\n0.25\n")
    Path("cases/c.toml").write_text('quantity = "variance"\nf = "x1"\ndesign = \'shift("p.txt")\'')
    assert rqmc("reference", "--from", "cases/c.toml", "-o", "out/v.json").status == 0
    if not recorded:  # as in the first files of schema 1
        document = json.loads(Path("out/v.json").read_text())
        del document["inputs"]["folder"], document["cases"], document["results"][0]["files"]
        Path("out/v.json").write_text(json.dumps(document))
    monkeypatch.chdir("elsewhere")
    assert rqmc("reference", "--recheck", "../out/v.json").status == 0
    Path("../cases/p.txt").write_text("0\n0.5\n")
    ran = rqmc("reference", "--recheck", "../out/v.json")
    assert (ran.status, "has changed" in ran.out) == (1, recorded)


def with_a_wrong_detail(results):
    results[0]["details"]["variance"].update(exact="7/384", decimal="0.018229166666666666667")


def with_a_repeated_case(results):
    results[1] = results[0]


def with_an_empty_enclosure(results):
    results[1]["value"][0].update(grade="certified", exact=None, decimal="0", error="1e9")


@pytest.mark.parametrize(
    "damage", [with_a_wrong_detail, with_a_repeated_case, with_an_empty_enclosure]
)
def test_a_recheck_sees_more_than_wrong_values(rqmc, tmp_path, damage):
    cases, saved = tmp_path / "cases.toml", tmp_path / "values.json"
    cases.write_text(
        'designs = "shift(points([0, 1/4, 1/2]))"\nquantities = "weights"\nf = ["x1", "x1^2"]'
    )
    assert rqmc("reference", "--from", str(cases), "--output", str(saved)).status == 0
    assert rqmc("reference", "--recheck", str(saved)).status == 0
    document = json.loads(saved.read_text())
    damage(document["results"])
    saved.write_text(json.dumps(document))
    assert rqmc("reference", "--recheck", str(saved)).status == 1
