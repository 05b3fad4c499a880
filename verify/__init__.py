"""Exact reference values and machine checks for randomized quasi-Monte Carlo.

``__all__`` is the supported interface; every submodule is private. Names are loaded on first
use, so that the command starts without SymPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from verify.auditing.assertions import assert_matches, assert_sampler
    from verify.auditing.auditor import Audit, audit
    from verify.auditing.evidence import Finding
    from verify.catalogue.runner import ClaimResult, Verification, run_claims
    from verify.checking.checker import check
    from verify.checking.report import Check
    from verify.checking.structure import recheck
    from verify.designs.combinations import antithetic, baker, copies, head, join, supercube
    from verify.designs.description import Design
    from verify.designs.point_sets import (
        faure,
        halton,
        korobov,
        lattice,
        lattice_rule,
        net,
        points,
        polynomial_lattice,
        sobol,
    )
    from verify.designs.random_designs import (
        center,
        centered_lhs,
        digit_permutation,
        digital_shift,
        iid,
        lhs,
        linear_scramble,
        modified_lhs,
        owen,
        rotation,
        shift,
        stratified,
    )
    from verify.errors import InputError, RqmcError, UndecidedError
    from verify.estimation.estimator import Estimate, estimate
    from verify.estimation.models import ActivityNetwork, AsianOption
    from verify.files.loading import file
    from verify.references.quantities import reference
    from verify.references.request import Reference
    from verify.results.number import Number

_HOMES = {
    "auditing.assertions": "assert_matches assert_sampler",
    "auditing.auditor": "Audit audit",
    "auditing.evidence": "Finding",
    "catalogue.runner": "ClaimResult Verification run_claims",
    "checking.checker": "check",
    "checking.report": "Check",
    "checking.structure": "recheck",
    "designs.combinations": "antithetic baker copies head join supercube",
    "designs.description": "Design",
    "designs.point_sets": "faure halton korobov lattice lattice_rule net "
    "points polynomial_lattice sobol",
    "designs.random_designs": "center centered_lhs digit_permutation digital_shift iid lhs "
    "linear_scramble modified_lhs owen rotation shift stratified",
    "errors": "InputError RqmcError UndecidedError",
    "estimation.estimator": "Estimate estimate",
    "estimation.models": "ActivityNetwork AsianOption",
    "files.loading": "file",
    "references.quantities": "reference",
    "references.request": "Reference",
    "results.number": "Number",
}

__all__ = [
    "ActivityNetwork",
    "AsianOption",
    "Audit",
    "Check",
    "ClaimResult",
    "Design",
    "Estimate",
    "Finding",
    "InputError",
    "Number",
    "Reference",
    "RqmcError",
    "UndecidedError",
    "Verification",
    "antithetic",
    "assert_matches",
    "assert_sampler",
    "audit",
    "baker",
    "center",
    "centered_lhs",
    "check",
    "copies",
    "digit_permutation",
    "digital_shift",
    "estimate",
    "faure",
    "file",
    "halton",
    "head",
    "iid",
    "join",
    "korobov",
    "lattice",
    "lattice_rule",
    "lhs",
    "linear_scramble",
    "modified_lhs",
    "net",
    "owen",
    "points",
    "polynomial_lattice",
    "recheck",
    "reference",
    "rotation",
    "run_claims",
    "shift",
    "sobol",
    "stratified",
    "supercube",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"verify.{home}"), name)
    raise AttributeError(f"module 'verify' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
