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
    stored = root / "tests/verify/stored"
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


@pytest.mark.parametrize(("answer", "status"), [("1 / 48", 0), ("1 / 47", 1)])
def test_the_pytest_file_judges_the_users_code(rqmc, answer, status):
    text = 'quantity = "variance"\ndesign = "shift(lattice(2, [1]))"\nf = ["x1", "\'\'\'; boom"]'
    batch(rqmc, "-o", "test_values.py", text=text)
    file = Path("test_values.py")
    file.write_text(file.read_text().replace("    return None", f"    return {answer}"))
    ran = subprocess.run([sys.executable, "-m", "pytest", "-q", file], capture_output=True)
    assert ran.returncode == status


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

    def counting(task):
        done.append(task)
        if len(done) == 4:
            raise KeyboardInterrupt
        return compute(task)

    monkeypatch.setattr(records, "compute", counting)
    assert batch(rqmc, "-o", "out.json").status == 130
    part = json.loads(Path("out.json").read_text())
    assert (part["complete"], part["results"]) == (False, whole[:3])
    assert batch(rqmc, "-o", "out.json").status == 0
    assert len(done) == len(whole) + 1
    assert json.loads(Path("out.json").read_text())["results"] == whole
    assert not Path("out.json.partial").exists()


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_stops_cleanly(spawn, tmp_path, jobs):
    designs = [f"lhs({n}, 2)" for n in range(2, 20_000)]
    (tmp_path / "c.toml").write_text(f'quantity = "variance"\nf = "x1*x2"\ndesigns = {designs}')
    process = spawn("reference", "--from", "c.toml", "-o", "out.csv", "--jobs", jobs)
    journal = tmp_path / "out.csv.partial"
    while process.poll() is None and not (journal.exists() and journal.stat().st_size):
        time.sleep(0.05)
    process.send_signal(signal.SIGINT)
    _, err = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "Traceback" not in err
    assert "lhs(" in (tmp_path / "out.csv").read_text()
