"""Whatever goes wrong around the command, nothing is lost and the exit status tells the cause."""

import errno
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest

from verify.references import moments

POINTS = "0\n0.25\n0.5\n"
linux = pytest.mark.skipif(sys.platform != "linux", reason="it uses /proc or /dev/full")


@pytest.mark.parametrize(
    "args",
    [
        ["check", "mine.txt", "--junit", "mine.txt"],
        ["check", 'shift("mine.txt")', "--html", "./link.txt"],
        ["audit", "scipy:Sobol", "--as", "mine.txt", "--junit", "mine.txt"],
        ["audit", "mine.txt", "--html", "mine.txt"],
        ["reference", "--from", "cases.toml", "-o", "mine.txt", "--format", "csv", "--jobs", "2"],
        ["reference", "--from", "cases.toml", "-o", "cases.toml", "--format", "csv"],
        ["audit", "sampler.py:draw", "--junit", "sampler.py"],
        ["check", "sobol(2, 2)", "--html", "both", "--junit", "both"],
    ],
)
def test_no_output_overwrites_an_input_or_another_output(rqmc, args):
    inputs = {
        "mine.txt": POINTS,
        "cases.toml": 'quantity = "points"\ndesign = "mine.txt"',
        "sampler.py": "def draw(n, s, seed): pass",
    }
    for name, text in inputs.items():
        Path(name).write_text(text)
    Path("link.txt").symlink_to("mine.txt")
    ran = rqmc(*args)
    assert ran.status == 2
    assert "overwrite" in ran.err or "both go to" in ran.err
    assert {name: Path(name).read_text() for name in inputs} == inputs


@pytest.mark.parametrize(
    "args",
    [
        ["check", "x" * 300],
        ["check", "sobol(2, 2)", "--html", "x" * 300],
        ["audit", "x" * 300 + ".py:draw"],
        ["reference", "--from", "cases.toml", "-o", "x" * 250 + ".json"],
        ["reference", "--recheck", "x" * 300],
    ],
)
def test_a_name_too_long(rqmc, args):
    Path("cases.toml").write_text('quantity = "points"\ndesign = "sobol(1, 1)"')
    ran = rqmc(*args)
    assert ran.status == 2
    assert "too long" in ran.err


def test_a_full_disk_keeps_the_earlier_output(rqmc, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    Path("page.html").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    ran = rqmc("check", "lhs(2, 1)", "--html", "page.html")
    assert (ran.status, os.listdir()) == (2, ["page.html"])
    assert "No space" in ran.err
    assert Path("page.html").read_text() == "earlier"


def into(stream, tmp_path, *args):
    command = [sys.executable, "-m", "verify", *args]
    return subprocess.run(command, cwd=tmp_path, stdout=stream, stderr=subprocess.PIPE, text=True)


@linux
def test_a_full_standard_output(tmp_path):
    with open("/dev/full", "w") as full:
        ran = into(full, tmp_path, "--help")
    assert ran.returncode == 2
    assert ran.stderr == "error: cannot write the output: No space left on device\n"


def test_a_closed_pipe_changes_neither_the_status_nor_the_files(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    ran = into(writer, tmp_path, "verify", "bll04.equation-3.*", "--junit", "claims.xml")
    listed = into(writer, tmp_path, "verify", "--list")
    os.close(writer)
    assert (ran.returncode, ran.stderr, listed.returncode, listed.stderr) == (0, "", 0, "")
    assert ElementTree.parse(tmp_path / "claims.xml").findall(".//testcase")


def test_an_internal_error_has_a_status_of_its_own(rqmc, monkeypatch):
    monkeypatch.setattr(moments, "optimal_coefficients", lambda *args: 1 / 0)
    Path("cases.toml").write_text('quantity = "variance"\ndesign = "lhs(2, 1)"\nf = "x1"')
    for args in (
        ["reference", "variance", "lhs(2, 1)", "-f", "x1"],
        ["reference", "--from", "cases.toml"],
        ["verify", "aw.result-1.monotone"],
    ):
        ran = rqmc(*args)
        assert ran.status == 3
        assert "ZeroDivisionError" in ran.err + ran.out
        assert "Traceback" not in ran.err


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@linux
@pytest.mark.parametrize(("number", "status"), [(signal.SIGTERM, 143), (signal.SIGKILL, -9)])
def test_no_worker_outlives_the_command(spawn, tmp_path, number, status):
    (tmp_path / "slow.py").write_text(
        "import os, time\n"
        "def draw(n, s, seed):\n"
        "    open('pid.tmp', 'w').write(str(os.getpid())); os.rename('pid.tmp', 'pid')\n"
        "    time.sleep(600)\n"
    )
    process = spawn("audit", "slow.py:draw", "--timeout", 600)
    while process.poll() is None and not (tmp_path / "pid").exists():
        time.sleep(0.05)
    process.send_signal(number)
    process.communicate(timeout=60)  # the pipes close only once the worker has gone too
    assert process.returncode == status
    deadline = time.monotonic() + 30
    while is_running((tmp_path / "pid").read_text()):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def damaged(document):
    """The document with one part missing or of another type, in every way."""
    parts = document.items() if isinstance(document, dict) else enumerate(document)
    for key, part in list(parts):
        for wrong in (None, -1, "NaN", [[]], {"a": 1}):
            document[key] = wrong
            yield
        document[key] = part
        if isinstance(document, dict):
            del document[key]
            yield
            document[key] = part
        if isinstance(part, dict | list) and key not in ("versions", "details"):
            yield from damaged(part)


def test_a_damaged_saved_file_is_never_an_internal_error(rqmc):
    Path("cases.toml").write_text('quantity = "moment"\ndesign = "iid(1, 1)"\nf = "x1"\norder = 2')
    document = rqmc("reference", "--from", "cases.toml").json
    for _ in damaged(document):
        Path("saved.json").write_text(json.dumps(document))
        ran = rqmc("reference", "--recheck", "saved.json")
        assert ran.status in (0, 1, 2), (document, ran.err, ran.out)
