"""Figures of merit for a report. What would take long is left out, with the way to get it."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeVar

from proofs.arithmetic.values import Value
from proofs.designs.design import Design as Laws
from proofs.designs.scramble import Scramble
from proofs.errors import Refusal, TooLarge
from proofs.merit import discrepancy, p_alpha, t_value
from proofs.merit.defects import defects
from proofs.variance.covariance import covariance
from proofs.variance.derivation import answer
from proofs.variance.gains import largest_gain
from verify.checking.report import Skipped
from verify.checking.structure import core
from verify.designs.description import Design, kind_of, parts
from verify.designs.point_sets import sobol
from verify.designs.random_designs import iid, owen
from verify.designs.registry import RANDOMIZATIONS, laws_of
from verify.designs.resolution import unwrapped
from verify.language.integrand import read_integrand
from verify.references.merit import discrepancy_of, net_view, p_alpha_of
from verify.results.number import exact, graded

T = TypeVar("T")
BENCHMARKS = ("sobol_g", "bernoulli_product", "mc2")
QUICK_EFFORT = 1 << 25
"""Kernel values of the fast path: about a third of a second."""


def is_quick(laws: Laws, coordinates: int) -> bool:
    return (
        laws.effort() * coordinates * (1 + coordinates // 8) + 30 * coordinates**2 <= QUICK_EFFORT
    )


class Quality:
    def __init__(self, design: Design, digits: int, full: bool) -> None:
        self.design, self.digits, self.full = design, digits, full
        self.skipped: list[Skipped] = []
        self.t_value: int | None = None
        self.figures: dict[str, Any] = {}
        inner = core(design)
        if kind_of(inner) in RANDOMIZATIONS:
            self._of_points(inner, parts(inner)[0])
        self.figures["library"] = self._try(
            "library integrands", "variance DESIGN -f NAME", self._library
        )

    def _budget(self, whole: int, share: int) -> int:
        return whole if self.full else whole // share

    def _try(self, item: str, quantity: str, compute: Callable[[], T]) -> T | None:
        try:
            return compute()
        except Refusal as reason:
            remedy = (
                "use fewer points or coordinates"
                if self.full
                else f"--full, or rqmc reference {quantity}"
            )
            self.skipped.append(Skipped(item, str(reason), remedy))
            return None

    def _of_points(self, randomized: Design, points: Design) -> None:
        own, laws, figures = laws_of(points), laws_of(randomized), self.figures
        if randomized is not self.design:
            figures["inner_points"] = str(points)
        if found := self._try("repeated points", "points DESIGN", lambda: defects(own)):
            figures["points"], figures["distinct_points"] = points.n, found.distinct_points
            figures["collapsed_coordinates"] = [
                {"coordinate": j + 1, "distinct_values": count}
                for j, count in enumerate(found.distinct_values)
                if count < found.distinct_points
            ]
            figures["equal_coordinates"] = [[a + 1, b + 1] for a, b in found.twins]
        is_lattice = kind_of(randomized) == "shift" and laws.coset and kind_of(points) != "net"
        if not is_lattice and kind_of(points) != "halton" and (view := net_view(points)):
            budget = self._budget(t_value.BUDGET, 100)
            self.t_value = self._try(
                "t-value", "t-value DESIGN", lambda: t_value.t_value(*view, range(points.s), budget)
            )
            figures["base"], figures["projections"] = view[1], []
            for order in range(2, min(points.s, 4)):
                worst = self._try(
                    f"t-values of projections on {order} coordinates",
                    f"t-value DESIGN --order {order}",
                    lambda order=order: t_value.worst_projection(*view, order, budget),  # type: ignore[misc]
                )
                if worst:
                    figures["projections"].append(
                        {
                            "order": order,
                            "t_value": worst[0],
                            "coordinates": [j + 1 for j in worst[1]],
                        }
                    )
        kernel_budget = self._budget(p_alpha.BUDGET, 256)
        if merit := self._try(
            "P_2",
            "p-alpha DESIGN",
            lambda: p_alpha_of(randomized, 2, Fraction(1), self.digits, kernel_budget),
        ):
            figures["p_alpha"] = {"alpha": 2, "weight": "1", "basis": merit[1], "value": merit[0]}
        figures["discrepancies"] = {
            kind: self._try(
                f"{kind} discrepancy",
                f"discrepancy DESIGN --kind {kind}",
                lambda kind=kind: exact(
                    discrepancy_of(unwrapped(points), kind, self._budget(discrepancy.BUDGET, 256)),
                    self.digits,
                ),  # type: ignore[misc]
            )
            for kind in discrepancy.KINDS
        }
        if isinstance(laws, Scramble) and randomized is self.design:
            figures["largest_gain"] = self._try(
                "largest gain", "gains DESIGN", lambda: self._largest_gain(laws)
            )

    def _largest_gain(self, laws: Scramble) -> Any:
        if not (self.full or laws.coset or is_quick(laws, laws.s)):
            raise TooLarge("it needs all pairs of points")
        return exact(largest_gain(laws, self._budget(t_value.BUDGET, 100)), self.digits)

    def _library(self) -> list[dict[str, Any]]:
        n, s = self.design.n, self.design.s
        like = owen(sobol((n * 3 // 2).bit_length() - 1, s)) if s <= 256 or self.full else None
        if like is None or not (
            self.full or (is_quick(laws_of(self.design), s) and is_quick(laws_of(like), s))
        ):
            raise TooLarge(f"they need too many kernel values at {n} points in {s} dimensions")

        def variance(design: Design, name: str) -> Value:
            f = read_integrand(name, s).expr
            return answer(
                lambda field, laws: [covariance(field, laws, f, f)], laws_of(design), self.digits
            )[0]

        rivals = {
            "variance": self.design,
            "monte_carlo_variance": iid(n, s),
            "sobol_variance": like,
        }
        return [
            {
                "f": name,
                "sobol": str(like),
                **{key: graded(variance(d, name), self.digits) for key, d in rivals.items()},
            }
            for name in BENCHMARKS
        ]
