"""Altering the statement of any step breaks its proof."""

import importlib
import pkgutil
from dataclasses import replace

import pytest
import sympy as sp

from proofs import theorems
from proofs.logic.certificates import follows
from proofs.logic.facts import Relation, at_most
from proofs.logic.proof import Proof, Role
from proofs.logic.terms import InvalidStep
from proofs.logic.theorem import Theory

THEORIES = {
    f"{module.name}.{name}": member
    for module in pkgutil.iter_modules(theorems.__path__)
    for name, member in vars(importlib.import_module(f"proofs.theorems.{module.name}")).items()
    if isinstance(member, Theory)
}
TINY = sp.Rational(1, 10**9)


def alterations(statement):
    left, right = statement.left, statement.right
    if statement.relation is Relation.EQUAL:
        yield replace(statement, right=right + TINY)
    elif statement.relation is Relation.AT_MOST:
        yield replace(statement, left=right, right=left)
    else:
        yield replace(statement, right=right / 100)


def concluded(proof):
    """The conclusions; for an induction, its first case and its step."""
    for number in {number for each in proof.conclusions.values() for number in each}:
        line = proof.lines[number]
        yield from (proof.lines[k] for k in line.uses) if line.role is Role.INDUCTION else [line]


@pytest.mark.parametrize("name", THEORIES)
def test_an_altered_conclusion_does_not_follow(name):
    lines = list(concluded(THEORIES[name].proof))
    assert lines
    for line in lines:
        assert not follows(at_most(1, 0), line.certificate), "what it rests on is contradictory"
        # The first case of an inequality is often an equality, which holds both ways.
        if line.label.startswith("the case") and line.role is Role.INEQUALITY:
            continue
        for altered in alterations(line.statement):
            assert not follows(altered, line.certificate), line.label


@pytest.mark.slow
@pytest.mark.parametrize("name", THEORIES)
def test_a_theory_with_an_altered_identity_is_refused(name, monkeypatch):
    """The whole proof is written again, with its last identity or inequality made false."""
    theory = THEORIES[name]
    last = [x for x in theory.proof.lines if x.role in (Role.IDENTITY, Role.INEQUALITY)][-1]
    step = Proof._step

    def altered(self, role, label, statement, by):
        if label == last.label:
            statement = next(alterations(statement))
        return step(self, role, label, statement, by)

    monkeypatch.setattr(Proof, "_step", altered)
    with pytest.raises(InvalidStep):
        theory._write(Proof())
