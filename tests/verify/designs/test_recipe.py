"""The docs' recipe for a new randomization, followed in a copy of the product."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow


@pytest.fixture
def extended(root, tmp_path):
    """Runs Python in a copy that has the recipe's files, and no other change."""
    for folder in ("proofs", "numerics", "verify", "tests"):
        shutil.copytree(
            root / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    shutil.copy(root / "pyproject.toml", tmp_path)
    page = (root / "docs/architecture.md").read_text(encoding="utf-8")
    files = dict(re.findall(r"(?ms)^```python\n# (\S+\.py)\n(.*?)^```", page))
    assert [name.partition("/")[0] for name in files] == ["proofs", "numerics", "verify"]
    for name, code in files.items():
        assert not (tmp_path / name).exists()
        (tmp_path / name).write_text(code, encoding="utf-8")

    def run(*args):
        environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
        ran = subprocess.run(
            [sys.executable, *args],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            timeout=600,
            text=True,
        )
        assert ran.returncode == 0, ran.stdout + ran.stderr
        return ran.stdout

    return run


def test_it_passes_the_contract_suite(extended):
    report = extended(
        "-m", "pytest", "-q", "tests/verify/designs/test_contract.py", "-k", "signed_shift"
    )
    assert int(re.search(r"(\d+) passed", report)[1]) >= 20


def test_it_works_from_the_command_and_from_python(extended):
    def rqmc(*args):
        return json.loads(extended("-m", "verify", *args, "--json"))

    f = "(x1 - 1/2)*(x2 - 1/2)^2 + x1*x2"
    found = rqmc("check", "lattice(5, [1, 1])", "--randomize", "signed_shift", "-f", f)
    assert (found["design"], found["agrees"]) == ("signed_shift(lattice(5, [1, 1]))", True)
    assert found["integrands"][0]["run"]["shared_digits"] >= 50
    estimate = rqmc("estimate", "signed_shift(korobov(101, 40, 2))", "-f", "x1*x2")["estimate"]
    assert abs(float(estimate["decimal"]) - 1 / 4) < 5 * float(estimate["error"])
    assert "signed_shift" in extended("-m", "verify", "check", "--help")
    code = "import verify; print(verify.signed_shift([0, 0.5]), 'signed_shift' in verify.__all__)"
    assert extended("-c", code) == "signed_shift(points([0, 1/2])) True\n"
