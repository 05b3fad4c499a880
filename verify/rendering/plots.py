"""Plots of an error's law, and of variance against n. Matplotlib's global state is left alone."""

import io
from collections.abc import Sequence
from fractions import Fraction
from math import erf, sqrt
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from numerics.randomness.streams import Array
from numerics.runs.estimator import Estimator
from numerics.runs.sampled import sample_variance, sampled_run
from proofs.error_laws.distribution import error_law
from proofs.error_laws.shifted import NoKnownLaw
from proofs.error_laws.surfaces import Surface
from verify.checking.quality import is_quick
from verify.designs.description import Design, letter_of
from verify.designs.registry import laws_of, sampler_of
from verify.designs.resolution import resized, with_size
from verify.errors import InputError, RqmcError, own_errors, shorten
from verify.language.integrand import Integrand, read_integrand
from verify.references.quantities import reference
from verify.rendering.blocks import Picture
from verify.runs.error_samples import sample_errors
from verify.runs.rounding import in_doubles

FORMATS = ("png", "svg", "pdf")
_COORDINATES = 20_000_000


def plain_text(text: object, length: int = 70) -> str:
    """A dollar sign would start Matplotlib's mathematics."""
    return shorten(text, length).replace("$", r"\$")


def picture_format(path: Path) -> str:
    if (suffix := path.suffix.lower().lstrip(".")) not in FORMATS:
        raise InputError(
            f"cannot tell the format of the plot {path}; end its name in .png, .svg or .pdf"
        )
    return suffix


def saved(figure: Figure, kind: str) -> bytes:
    stream = io.BytesIO()
    figure.savefig(
        stream,
        format=kind,
        dpi=130,
        metadata={"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind),
    )
    return stream.getvalue()


def picture(figure: Figure, caption: str) -> Picture:
    return Picture(saved(figure, "svg").decode(), caption)


@own_errors()
def law_plot(design: Design, f: Integrand, seed: int) -> Figure:
    """The derived law over the sampled one, with the normal law of the same variance."""
    errors, rounding, _ = sample_errors(
        design,
        f,
        seed,
        None,
        wanted=max(200, min(20_000, 4 * _COORDINATES // (design.n * design.s))),
        least=50,
    )
    figure = Figure((9.5, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    spread = max(float(errors.std()), 100 * rounding) or 1.0
    if errors.std() < 100 * rounding:
        right.set_title(f"Doubles resolve the error only to {rounding:.0e}", fontsize=9)
    edges = np.linspace(min(errors.min(), -2.5 * spread), max(errors.max(), 2.5 * spread), 61)
    left.ecdf(errors, color="0.7", linewidth=4, label=f"sampled, {len(errors)} replicates")
    right.hist(errors, edges, density=True, color="0.8")
    try:
        law = error_law(laws_of(design), f.expr)
    except NoKnownLaw:
        left.set_title("The exact law is not known here", fontsize=9)
    else:
        coarse = law.coarse() if isinstance(law, Surface) else law
        heights = np.array([float(sum(coarse.bounds(Fraction(w), 64)) / 2) for w in edges])
        knots = [
            (float(a), float(law.bounds(a, 64)[0] - mass * before))
            for a, mass in law.atoms.items()
            for before in (1, 0)
        ]
        left.plot(*zip(*sorted([*zip(edges, heights), *knots])), color="C0", label="exact")
        right.stairs(np.diff(heights) / np.diff(edges), edges, color="C0", linewidth=1.5)
    z = (edges - errors.mean()) / spread
    left.plot(
        edges,
        [(1 + erf(x / sqrt(2))) / 2 for x in z],
        "--",
        color="C3",
        linewidth=1,
        label="normal",
    )
    right.plot(
        edges, np.exp(-(z**2) / 2) / (spread * sqrt(2 * np.pi)), "--", color="C3", linewidth=1
    )
    for axes, label in ((left, "P[error <= w]"), (right, "density, by bin")):
        axes.set(xlabel="error w", ylabel=label)
        axes.ticklabel_format(axis="x", style="sci", scilimits=(-2, 2))
    left.legend(fontsize=8)
    figure.suptitle(f"{plain_text(f.text)} under {plain_text(design)}", fontsize=10)
    return figure


def ladder(design: Design) -> list[Design]:
    """Designs of one family and growing size: smaller ones, or for a letter 2, 4, 8 and so on."""
    if letter_of(design):
        return [
            sized for k in range(1, 13) if (sized := with_size(design, 2**k)).n <= 4096 or k <= 2
        ]
    base = next((p for p in range(2, 1000) if design.n % p == 0), 2)
    smaller = (resized(design, base**k) for k in range(design.n.bit_length() - 1, 0, -1))
    return [*(each for each in smaller if each and each.n > 1), design]


@own_errors()
def variance_plot(designs: Sequence[Design], integrands: Sequence[str], seed: int) -> Figure:
    """Lines are derived; dots are sampled, with bars of two standard errors."""
    figure = Figure((7.5, 4.8), layout="constrained")
    axes = figure.subplots()
    pairs = [(design, read_integrand(f, design.s)) for design in designs for f in integrands]
    for k, (design, f) in enumerate(pairs):
        derived, sampled = [], []
        for rung in ladder(design):
            if f.formula and (
                rung is design or is_quick(laws_of(rung), len(f.formula.coordinates) // 4 + 1)
            ):
                try:
                    derived.append((rung.n, float(reference("variance", rung, f, digits=6).value)))
                except RqmcError:
                    derived.append((rung.n, np.nan))
            if (count := min(1000, _COORDINATES // (rung.n * rung.s))) >= 16:
                estimators = [Estimator(f.function)]
                values = sampled_run(sampler_of(rung), estimators, seed, range(count))[:, 0]
                if values.std() > 10 * in_doubles(f, rung.s, values):
                    sampled.append((rung.n, *sample_variance(values)))
        label = plain_text(design, 50) + f", {plain_text(f.text, 30)}" * (len(integrands) > 1)
        sizes, values = np.array(derived).reshape(-1, 2).T
        axes.plot(
            sizes, np.where(values > 0, values, np.nan), "_-", color=f"C{k}", label=f" {label}"
        )
        sizes, values, errors = np.array([row for row in sampled if row[1] > 0]).reshape(-1, 3).T
        axes.errorbar(
            sizes, values, 2 * errors, fmt="o", markersize=4, markerfacecolor="white", color=f"C{k}"
        )
    axes.set(
        xlabel="points n",
        ylabel="variance",
        yscale="log" if np.nanmax([0, axes.dataLim.y1]) > 0 else "linear",
    )
    axes.set_xscale("log", base=2)
    axes.set_title(
        f"{plain_text(integrands[0]) if len(integrands) == 1 else 'Variance'}: derived (lines) "
        "and sampled (dots)",
        fontsize=10,
    )
    axes.grid(alpha=0.3)
    axes.legend(fontsize=8)
    return figure


def projection_plot(points: Array, limit: int = 4096) -> Figure:
    """Up to three pairs of coordinates of one replicate."""
    pairs = [(j, j + 1) for j in range(min(3, points.shape[1] - 1))]
    figure = Figure((3.2 * max(len(pairs), 1), 3.2), layout="constrained")
    for axes, (j, k) in zip(
        figure.subplots(1, max(len(pairs), 1), squeeze=False)[0], pairs or [(0, 0)]
    ):
        axes.scatter(
            points[:limit, j],
            points[:limit, k] if pairs else np.full(len(points[:limit]), 0.5),
            s=6,
        )
        axes.set(
            xlim=(0, 1),
            ylim=(0, 1),
            xlabel=f"x{j + 1}",
            ylabel=f"x{k + 1}" * bool(pairs),
            aspect="equal",
        )
    return figure
