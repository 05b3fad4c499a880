"""What a program can rely on, as plain data. `tests/stored/surface-1.json` is that of a release."""

import dataclasses
import hashlib
import inspect
import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout, suppress

import typer

import verify
from verify.command.commands import app
from verify.command.main import main

DESIGNS = [
    *(
        f"{name}({points})"
        for name in ("shift", "digital_shift", "digit_permutation", "linear_scramble", "owen")
        for points in (
            "sobol(4, 3)",
            "faure(3, 2, 3)",
            "halton(7, 3)",
            "lattice(16, [1, 7])",
            "polynomial_lattice(19, [1, 11], digits=9)",
            "polynomial_lattice(34, [1, 14], base=3)",
            "net(2, [[[1, 0], [1, 1], [0, 1]]])",
            "head(sobol(4, 2), 5)",
            "join(sobol(2, 1), sobol(2, 2))",
            "antithetic(lattice(4, [1, 3]))",
            "baker(sobol(2, 2))",
            "points([[0, 0.5], [1/4, 3/8]])",
        )
    ),
    *(
        f"{name}(3, 2)"
        for name in ("iid", "stratified", "lhs", "centered_lhs", "modified_lhs", "rotation")
    ),
    "center(2, 2)",
    "korobov(13, 5, 3)",
    "sobol(3, 40)",
    "lattice_rule([[1/4, 1/4], [0, 1/2]])",
    "owen(lattice(5, [1, 2]), base=3)",
    "owen(sobol(17, 3))",
    "shift(korobov(2^17, 75, 3))",
    "antithetic(baker(lhs(3, 2)))",
    "head(stratified(3, 2), 4)",
    "head(owen(sobol(3, 2)), 5)",
    "join(sobol(2, 1), lattice(4, [1]), lhs(4, 1), points([0, 1/8, 1/2, 5/8]))",
    "supercube(sobol(2, 2), halton(4, 2))",
    "copies(lattice(2, [1, 1]), modified_lhs(2, 2))",
    "copies(points([0, 1/3]), lattice(2, [1]))",
]
UNEVEN = "shift(points([0, 1/4, 1/2]))"
RULE = "shift(lattice(4, [1]))"
COMMANDS = [
    *(
        ["reference", quantity, design, *rest.split()]
        for quantity, design, rest in (
            ("mean", "centered_lhs(2, 1)", "-f x1^2"),
            ("variance", RULE, "-f x1^2 --control x1"),
            ("covariance", RULE, "-f x1"),
            ("weights", UNEVEN, "-f x1^2 --control x1"),
            ("beta", UNEVEN, "-f x1^2 --control x1"),
            ("anova", "iid(1, 2)", "-f x1*x2"),
            ("gains", "sobol(2, 2)", ""),
            ("expansion", RULE, "-f x1^2"),
            ("expansion", "shift(lattice(5, [1, 2]))", "-f x1*x2 --order 1"),
            ("moment", "lhs(2, 1)", "-f x1 --order 4 --samples 100"),
            ("cdf", "lhs(2, 1)", "-f x1 --at 0 --samples 100"),
            ("quantile", "lhs(2, 1)", "-f x1 --at 1/2 --samples 100"),
            ("distribution", RULE, "-f x1<1/3"),
            ("distribution", "lhs(2, 1)", "-f x1 --samples 100"),
            ("coverage", RULE, "-f x1 --replicates 2"),
            ("t-value", "sobol(3, 3)", "--order 2"),
            ("p-alpha", "lattice(5, [1, 2])", "--alpha 2 --weight 1/2"),
            ("discrepancy", "sobol(2, 2)", "--kind WD"),
            ("points", "sobol(1, 1)", "lhs(2,1)"),
        )
    ),
    ["check", "sobol(2, 3)", "-f", "x1*x2", "--control", "x1^2"],
    ["check", UNEVEN, "lattice(4,[1,1])"],
    ["verify", "bll04.example-1.variance"],
    ["verify", "bll04.example-1.*", "--list"],
    ["estimate", "lhs(4, 2)", "-f", "x1*x2", "--control", "x1^2", "--condition-on", "1"],
    ["audit", "scipy:LatinHypercube", "--as", "lhs(4, 2)", "--replicates", "20"],
]


def parameters(function):
    listed = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, repr(p.default)] for p in listed if p.name != "self"]


def names():
    """Each public name with its parameters, and for a class its attributes and methods."""
    found = {}
    for name in verify.__all__:
        value = getattr(verify, name)
        if not inspect.isclass(value):
            found[name] = parameters(value)
        elif issubclass(value, Exception):
            found[name] = sorted(base.__name__ for base in value.__mro__)
        else:
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
            members = {*dir(value), *(field.name for field in fields)}
            for member in sorted(each for each in members if not each.startswith("_")):
                own = getattr(value, member, None)
                found[f"{name}.{member}"] = (
                    parameters(own) if inspect.isroutine(own) and callable(own) else []
                )
            if name in ("AsianOption", "ActivityNetwork", "Number", "Finding"):
                found[name] = parameters(value)
    return found


def flags():
    return {
        f"{name} {flag}": [repr(option.default), option.multiple]
        for name, command in typer.main.get_command(app).commands.items()
        for option in command.params
        for flag in (*option.opts, *option.secondary_opts)
        if flag.startswith("-")
    }


def key_paths(value, path=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            if not (isinstance(item, dict) and "grade" in item):
                yield from key_paths(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from key_paths(item, f"{path}[]")


def document(command):
    before, printed = sys.argv, io.StringIO()
    sys.argv = ["rqmc", *command, "--json"]
    with redirect_stdout(printed), redirect_stderr(io.StringIO()), suppress(SystemExit):
        main()
    sys.argv = before
    return json.loads(printed.getvalue())


def keys(command):
    return sorted(set(key_paths(document(command))))


def claim_ids():
    return [claim["id"] for claim in document(["verify", "--list"])["claims"]]


def digest_of_points(text):
    """Of all the points, which `head` gives without changing a bit."""
    design = verify.head(text, verify.baker(text).n)
    return hashlib.sha256(design.sample(2, seed=7).tobytes()).hexdigest()[:16]


if __name__ == "__main__":
    surface = {
        "names": names(),
        "flags": flags(),
        "keys": {" ".join(command): keys(command) for command in COMMANDS},
        "claims": claim_ids(),
        "points": {design: digest_of_points(design) for design in DESIGNS},
    }
    sys.stdout.write(json.dumps(surface, indent=1) + "\n")
