"""A user's file of claims, from the command and from pytest."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import verify

EXAMPLE = (Path(__file__).parents[3] / "examples" / "my_claims.py").read_text(encoding="utf-8")


def statuses(ran):
    return {c["id"]: (c["status"], c["proved"]) for c in json.loads(ran.out)["claims"]}


def test_the_example_holds_and_only_its_proofs_count_as_proved(rqmc):
    Path("mine.py").write_text(EXAMPLE, encoding="utf-8")
    ran = rqmc("verify", "mine.py", "--json", "--html", "mine.html", "--junit", "mine.xml")
    assert ran.status == 0
    assert statuses(ran) == {
        "mine.strata": ("holds", False),
        "mine.odd-numbers": ("holds", True),
        "mine.pair": ("holds", True),
    }
    assert "<math>" in Path("mine.html").read_text(encoding="utf-8").partition("odd numbers")[2]
    assert Path("mine.xml").read_text(encoding="utf-8").count("<testcase") == 3


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("mine.strata", "1/(12*n^3)", "1/(12*n^2)"),
        ("mine.odd-numbers", "k**2)", "k**3)"),
        ("mine.odd-numbers", "s + 2 * k + 1", "s + 2 * k"),
        ("mine.pair", "Rational(1, 48)", "Rational(1, 47)"),
        ("mine.strata", "e.equal(", "e.no_such_step("),
    ],
)
def test_an_altered_claim_fails_with_the_status_1(rqmc, name, right, wrong):
    Path("mine.py").write_text(EXAMPLE.replace(right, wrong), encoding="utf-8")
    ran = rqmc("verify", "mine.py", name, "--json")
    assert (ran.status, statuses(ran)) == (1, {name: ("failed", False)})


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("x = 1", "has no claim"),
        ("def f(:", "SyntaxError"),
        (EXAMPLE.replace("mine.pair", "mine.strata"), "2 claims have the id"),
        (EXAMPLE.replace("mine.pair", "my pair"), "has a space"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(rqmc, source, cause):
    Path("mine.py").write_text(source, encoding="utf-8")
    ran = rqmc("verify", "mine.py")
    assert ran.status == 2
    assert cause in ran.err


def test_a_claim_that_checks_nothing_does_not_pass():
    with pytest.raises(AssertionError, match="undecided"):
        verify.claim("mine.empty", "nowhere", "Nothing.")(lambda e: None)()


def test_a_users_text_stays_text_in_the_page(rqmc):
    marked = EXAMPLE.replace('"the sum"', '"<script>x</script>"').replace('"S"', '"S<b>$"')
    Path("mine.py").write_text(marked, encoding="utf-8")
    assert rqmc("verify", "mine.py", "mine.odd-numbers", "--html", "mine.html").status == 0
    page = Path("mine.html").read_text(encoding="utf-8")
    assert "<script>x" not in page
    assert "S<b>" not in page


@pytest.mark.slow
def test_pytest_collects_each_claim(tmp_path):
    (tmp_path / "mine.py").write_text(EXAMPLE.replace("k**2)", "k**3)"), encoding="utf-8")
    command = [sys.executable, "-m", "pytest", "-q", "mine.py"]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert "1 failed, 2 passed" in ran.stdout


def test_a_file_as_windows_saves_it_reads_like_a_clean_one(rqmc):
    Path("MINE.PY").write_bytes(EXAMPLE.replace("\n", "\r\n").encode("utf-8-sig"))
    assert statuses(rqmc("verify", "MINE.PY", "mine.pair", "--json")) == {
        "mine.pair": ("holds", True)
    }


def test_a_step_that_fails_says_why():
    @verify.claim("mine.gap", "nowhere", "A false identity.")
    def gap(e):
        p = e.proof()
        n = p.count("n", "a size")
        p.identity("the square", (n + 1) ** 2, n**2 + 1)

    @verify.claim("mine.evident", "nowhere", "A hypothesis that SymPy evaluates.")
    def evident(e):
        p = e.proof()
        p.suppose("at least one", p.count("n", "a size") >= 1)

    with pytest.raises(AssertionError, match=r"right side less its left is -2\*n"):
        gap()
    with pytest.raises(AssertionError, match=r"sympy.Ge\(n, 1, evaluate=False\)"):
        evident()


def claims_of_the_manual():
    page = (Path(__file__).parents[3] / "docs" / "proofs.md").read_text(encoding="utf-8")
    return "\n".join(re.findall(r"(?ms)^```python\n(.*?)^```", page))


def test_the_claims_of_the_manual_hold(rqmc):
    Path("mine.py").write_text(claims_of_the_manual())
    found = statuses(rqmc("verify", "mine.py", "--json"))
    assert found == {"mine.strata": ("holds", False), "mine.lhs": ("holds", True)}
    Path("mine.py").write_text(claims_of_the_manual().replace("ours, plain", "plain, ours"))
    assert statuses(rqmc("verify", "mine.py", "--json"))["mine.lhs"] == ("failed", False)


def test_a_hypothesis_is_shown_beside_the_status(rqmc):
    Path("mine.py").write_text(
        "import verify\n"
        "@verify.claim('small', 'us', 'It holds for every n.')\n"
        "def small(e):\n"
        "    p = e.proof()\n"
        "    n = p.count('n', 'the size')\n"
        "    few = p.suppose('few', n <= 100)\n"
        "    p.conclude(p.inequality('', 0, (n - 1) * (100 - n), few * (n - 1)))\n"
        "@verify.claim('order', 'us', 'Fewer is less.')\n"
        "def order(e):\n"
        "    e.below('', e.variance('lhs(n, 1)', 'x1'), e.variance('iid(n, 1)', 'x1'))\n"
    )
    assert "that meet the hypotheses" in rqmc("verify", "mine.py", "small").out
    overview = rqmc("verify", "mine.py").out
    assert "n <= 100" in overview
    assert "use `inequality`" in overview
