"""A program written against a release keeps working. Things may be added, and nothing changed."""

import inspect
import json
from pathlib import Path

import pytest

from tests import surface

RELEASES = [
    json.loads(path.read_text())
    for path in sorted(Path(__file__).parent.glob("stored/surface-*.json"))
]


def as_released(parameter, released):
    """An argument that was required may have become optional."""
    required = [*parameter[:2], repr(inspect.Parameter.empty)]
    return required if required in released else parameter


@pytest.mark.parametrize("release", RELEASES)
def test_names_and_arguments(release):
    present = surface.names()
    for name, released in release["names"].items():
        present[name] = [as_released(parameter, released) for parameter in present[name]]
        kept = [parameter for parameter in present[name] if parameter in released]
        assert kept == released, name
        for place, parameter in enumerate(present[name]):
            if parameter in released:
                assert "POSITIONAL" not in parameter[1] or released[place] == parameter, name
            else:
                assert "_empty" not in parameter[2], f"{name} has a new required argument"


@pytest.mark.parametrize("release", RELEASES)
def test_flags(release):
    present = surface.flags()
    for flag, (default, repeats) in release["flags"].items():
        # A flag may become repeatable, since a single use means what it did.
        assert present[flag] in ([default, repeats], [default, True]), flag


@pytest.mark.parametrize("command", surface.COMMANDS, ids=" ".join)
def test_json_keys(command):
    released = {key for release in RELEASES for key in release["keys"][" ".join(command)]}
    assert released <= set(surface.keys(command))


def test_claim_ids():
    released = {name for release in RELEASES for name in release["claims"]}
    assert released <= set(surface.claim_ids())


def test_the_points_that_a_seed_gives():
    present = {design: surface.digest_of_points(design) for design in surface.DESIGNS}
    for release in RELEASES:
        assert present == release["points"]
