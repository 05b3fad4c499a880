"""The Asian option and activity networks, as integrands that know their means."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

import sympy as sp

from numerics.models import asian, network
from proofs.functions.models import asian_means, cut_normal_mean
from verify import limits
from verify.errors import InputError, own_errors, shorten, unknown
from verify.integrands.constants import read_rational
from verify.integrands.integrand import Integrand


def _positive(name: str, value: object) -> sp.Rational:
    if (number := read_rational(value, name)) <= 0:
        raise InputError(f"{name} must be positive, not {number}")
    return sp.Rational(number)


class AsianOption:
    """An Asian call on a geometric Brownian motion, with s equally spaced dates.

    The payoff is exp(-rate maturity) max(0, the mean price over the dates - strike).

    Parameters
    ----------
    s : int
        The number of dates, and so the dimension.
    construction : str
        How normals make the path: ``sequential``, ``bridge`` or ``pca``.
    spot, strike, rate, volatility, maturity : float
        The defaults are those of the reference.

    Attributes
    ----------
    call : integrand
        The discounted payoff.
    controls : tuple of integrands
        The geometric call, and the arithmetic and the geometric forward; each knows its mean.

    Raises
    ------
    InputError
        If a term that must be positive is not.

    References
    ----------
    Hickernell, Lemieux and Owen (2005), section 9.

    Examples
    --------
    >>> import verify
    >>> option = AsianOption(construction="pca")
    >>> result = verify.estimate("sobol(10, 16)", option.call, controls=option.controls[0])
    >>> round(result.estimate, 2)
    2.16
    """

    def __init__(
        self,
        s: int = 16,
        *,
        construction: str = "sequential",
        spot: float = 100,
        strike: float = 120,
        rate: float = 0.05,
        volatility: float = 0.3,
        maturity: float = 1,
    ) -> None:
        if construction not in asian.CONSTRUCTIONS:
            raise unknown("construction", str(construction), asian.CONSTRUCTIONS)
        self.s = limits.whole_number("the number of dates s", s, 1, 4096)
        terms = (
            _positive("spot", spot),
            _positive("strike", strike),
            sp.Rational(read_rational(rate, "rate")),
            _positive("volatility", volatility),
            _positive("maturity", maturity),
        )
        option = asian.Option(*map(float, terms), self.s, construction)  # type: ignore[call-arg,arg-type]
        suffix = "" if construction == "sequential" else f"_{construction}"
        self.call = Integrand(f"asian_call{suffix}", option.call, dimension=self.s)
        self.controls = tuple(
            Integrand(f"asian_{name}{suffix}", getattr(option, name), None, mean, self.s)
            for name, mean in asian_means(*terms, self.s)._asdict().items()
        )


def _duration(law: Any) -> tuple[network.Duration, sp.Expr | None]:
    """A law to run, and its mean."""
    match law:
        case ("exponential", mean):
            mean = _positive("the mean of a duration", mean)
            return network.Exponential(float(mean)), mean
        case ("normal", mean, deviation):
            mean, deviation = (
                sp.Rational(read_rational(mean, "a mean")),
                _positive("a deviation", deviation),
            )
            return network.CutNormal(float(mean), float(deviation)), cut_normal_mean(
                mean, deviation
            )
        case ("uniform", low, high):
            low = read_rational(low, "a lower end")
            width = _positive(
                "the width of a uniform duration", read_rational(high, "an upper end") - low
            )
            return network.Uniform(float(low), float(low + width)), low + width / 2
    if hasattr(law, "ppf") and hasattr(law, "cdf"):
        return law, None
    raise InputError(
        f'a duration is ("exponential", mean), ("normal", mean, deviation), ("uniform", low, high) '
        f"or a SciPy distribution, not {shorten(law)}"
    )


class ActivityNetwork:
    """Any acyclic network of arcs (start, end, duration), whose length is that of its longest path.

    Parameters
    ----------
    arcs : list
        A duration is ``("exponential", mean)``, ``("normal", mean, deviation)`` (cut at 0),
        ``("uniform", low, high)``, or a frozen SciPy distribution. Arcs count from 0, and arc k
        uses coordinate k + 1.

    Attributes
    ----------
    s : int
        The number of arcs.
    length : integrand

    Raises
    ------
    InputError
        If the arcs form a circle, or a duration is not one of those.

    Examples
    --------
    >>> import verify
    >>> chain = ActivityNetwork([(1, 2, ("uniform", 0, 1)), (2, 3, ("uniform", 0, 3))])
    >>> round(verify.estimate("sobol(8, 2)", chain.length).estimate, 2)
    2.0
    """

    @own_errors()
    def __init__(self, arcs: Sequence[tuple[Hashable, Hashable, Any]]) -> None:
        if not arcs or any(not isinstance(arc, tuple | list) or len(arc) != 3 for arc in arcs):
            raise InputError("a network is a list of arcs, each (start, end, duration)")
        laws, self._means = zip(*(_duration(law) for _, _, law in arcs))
        self._network = network.Network([(start, end) for start, end, _ in arcs], laws)
        self.s = len(arcs)
        self._cut = self._network.widest_cut()
        self.length = Integrand("the network's length", self._network.length, dimension=self.s)

    @classmethod
    def five_arc(cls) -> ActivityNetwork:
        """Example 1 of Avramidis and Wilson, with durations uniform on (0, 1).

        Returns
        -------
        ActivityNetwork

        Examples
        --------
        >>> ActivityNetwork.five_arc().s
        5
        """
        return cls(
            [(*ends, ("uniform", 0, 1)) for ends in ((1, 2), (2, 4), (2, 3), (1, 3), (3, 4))]
        )

    @classmethod
    def thirteen_arc(cls) -> ActivityNetwork:
        """The network of Elmaghraby (1977), with the durations of SSJ's examples.

        Returns
        -------
        ActivityNetwork

        Examples
        --------
        >>> ActivityNetwork.thirteen_arc().s
        13
        """
        ends = [
            (0, 1),
            (0, 2),
            (1, 2),
            (1, 3),
            (1, 5),
            (2, 5),
            (3, 6),
            (3, 4),
            (4, 7),
            (4, 5),
            (5, 8),
            (6, 7),
            (7, 8),
        ]
        means = [13, 5.5, 7, 5.2, 16.5, 14.7, 10.3, 6, 4, 20, 3.2, 3.2, 16.5]
        laws = [
            ("normal", m, m / 4) if k in (0, 1, 3, 10, 11) else ("exponential", m)
            for k, m in enumerate(means)
        ]
        built = cls([(*pair, law) for pair, law in zip(ends, laws)])
        built._cut = [4, 5, 6, 8, 9]
        return built

    def _arcs(self, arcs: Sequence[int]) -> list[int]:
        return [limits.whole_number("the number of an arc", k, 0, self.s - 1) for k in arcs]

    def exceeds(self, time: float) -> Integrand:
        """1 if the length is more than ``time``, else 0.

        Parameters
        ----------
        time : float

        Returns
        -------
        integrand

        Examples
        --------
        >>> import verify
        >>> late = ActivityNetwork.five_arc().exceeds(2)
        >>> round(verify.estimate("sobol(12, 5)", late).estimate, 2)
        0.17
        """
        return Integrand(
            f"length > {time}",
            partial(self._network.exceeds, float(read_rational(time, "the time"))),
            dimension=self.s,
        )

    def conditional(self, time: float, cut: Sequence[int] | None = None) -> Integrand:
        """The chance of ``exceeds``, given all arcs outside a cut that each path crosses once.

        Parameters
        ----------
        time : float
        cut : list of int, optional
            The arcs that are integrated out; a wide cut by default.

        Returns
        -------
        integrand

        Raises
        ------
        InputError
            If some path does not cross the cut exactly once.

        Examples
        --------
        >>> import verify
        >>> late = ActivityNetwork.five_arc().conditional(2)
        >>> round(verify.estimate("sobol(10, 5)", late).estimate, 2)
        0.17
        """
        arcs = sorted(set(self._cut if cut is None else self._arcs(cut)))
        if not self._network.is_cut(arcs):
            raise InputError(
                f"every path must hold exactly one arc of the cut, which {arcs} fails; "
                f"{self._cut} would do"
            )
        function = partial(
            self._network.exceeds_given_the_rest, float(read_rational(time, "the time")), arcs
        )
        return Integrand(f"P[length > {time} | arcs outside {arcs}]", function, dimension=self.s)

    def path(self, arcs: Sequence[int]) -> Integrand:
        """The sum of some arcs' durations, as a control.

        Parameters
        ----------
        arcs : list of int

        Returns
        -------
        integrand
            It knows its mean, unless a duration is SciPy's.

        Examples
        --------
        >>> ActivityNetwork.five_arc().path([3, 4]).known_integral
        1
        """
        chosen = self._arcs(arcs)
        if not chosen:
            raise InputError("a path needs at least one arc")
        means = [self._means[k] for k in chosen]
        mean = None if None in means else sp.Add(*means)
        return Integrand(
            f"path {chosen}", partial(self._network.path_length, chosen), None, mean, self.s
        )


def named_model(name: str, s: int) -> Integrand:
    """A model's integrand by its name on the command line; the option takes its dates from s."""
    if name.startswith("asian"):
        options = [
            AsianOption(s, construction=construction) for construction in asian.CONSTRUCTIONS
        ]
        known = {each.text: each for option in options for each in (option.call, *option.controls)}
    else:
        known = {}
        for size, built, time, path in (
            (5, ActivityNetwork.five_arc(), 2, [3, 4]),
            (13, ActivityNetwork.thirteen_arc(), 90, [0, 3, 7, 9, 10]),
        ):
            parts = {
                "length": built.length,
                "late": built.exceeds(time),
                "conditional": built.conditional(time),
                "path": built.path(path),
            }
            known |= {f"network{size}_{part}": each for part, each in parts.items()}
    if name not in known:
        raise unknown("model", name, known)
    found = known[name]
    return Integrand(name, found.function, None, found.known_integral, found.dimension)
