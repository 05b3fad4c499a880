"""Figures of merit for a report. What would take long is left out, with the way to get it."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

from proofs.designs.scramble import Scramble
from proofs.errors import Refusal, TooLarge
from proofs.merit import discrepancy, p_alpha, t_value
from proofs.merit.defects import defects
from proofs.point_sets import point_set
from proofs.variance.gains import largest_gain
from verify.checking.report import Skipped
from verify.comparing.derivation import is_quick, variance_of
from verify.designs.design import Design, PointSet
from verify.designs.owen import owen
from verify.designs.sequences import sobol
from verify.designs.strata import iid
from verify.reading.integrands import read_integrand
from verify.references.merit import discrepancy_of, p_alpha_of
from verify.results.number import Number, exact, graded
from verify.wording import option, reference_call

T = TypeVar("T")
BENCHMARKS = ("sobol_g", "bernoulli_product", "mc2")


class Quality:
    def __init__(self, design: Design, digits: int, full: bool) -> None:
        self.design = design
        self.digits = digits
        self.full = full
        self.skipped: list[Skipped] = []
        self.t_value: int | None = None
        self.figures: dict[str, Any] = {}
        if points := design.core.given_points:
            self._of_points(points)
        self.figures["library"] = self._try(
            "library integrands", reference_call("variance"), self._library
        )

    def _budget(self, whole: int, share: int) -> int:
        return whole if self.full else whole // share

    def _try(self, item: str, call: str, compute: Callable[[], T]) -> T | None:
        try:
            return compute()
        except Refusal as reason:
            remedy = f"{option('full', True)}, or {call}"
            if self.full:
                remedy = "use fewer points or coordinates"
            self.skipped.append(Skipped(item, str(reason), remedy))
            return None

    def _of_points(self, points: PointSet) -> None:
        inner = self.design.core
        if inner is not self.design:
            self.figures["inner_points"] = str(points)
        self._repeats(points.modulo_one().rational)
        if inner.has_t_value and (view := points.modulo_one().rational.net_view()):
            self._t_values(*view)
        # On a very fine grid no two pairs share a kernel value, which makes each pair dearer.
        budget = self._budget(p_alpha.BUDGET, 1024 if points.fineness > points.count else 256)
        merit = partial(p_alpha_of, inner, 2, Fraction(1), self.digits, budget)
        if found := self._try("P_2", reference_call("p-alpha"), merit):
            value, basis = found
            self.figures["p_alpha"] = {"alpha": 2, "weight": "1", "basis": basis, "value": value}
        budget = self._budget(discrepancy.BUDGET, 256)
        self.figures["discrepancies"] = {
            kind: self._try(
                f"{kind} discrepancy",
                reference_call("discrepancy", kind=kind),
                partial(discrepancy_of, points, kind, self.digits, budget),
            )
            for kind in discrepancy.KINDS
        }
        if isinstance(self.design.laws, Scramble):
            gain = partial(self._largest_gain, self.design.laws)
            self.figures["largest_gain"] = self._try("largest gain", reference_call("gains"), gain)

    def _repeats(self, points: PointSet) -> None:
        find = partial(defects, points.exact_points)
        if (found := self._try("repeated points", reference_call("points"), find)) is None:
            return
        self.figures["points"] = points.n
        self.figures["distinct_points"] = found.distinct_points
        self.figures["collapsed_coordinates"] = [
            {"coordinate": j + 1, "distinct_values": count}
            for j, count in enumerate(found.distinct_values)
            if count < found.distinct_points
        ]
        self.figures["equal_coordinates"] = [[a + 1, b + 1] for a, b in found.twins]

    def _t_values(self, net: point_set.PointSet, base: int) -> None:
        budget = self._budget(t_value.BUDGET, 100)
        whole = partial(t_value.t_value, net, base, range(net.s), budget)
        self.t_value = self._try("t-value", reference_call("t-value"), whole)
        self.figures["base"] = base
        self.figures["projections"] = []
        for order in range(2, min(net.s, 4)):
            worst = self._try(
                f"t-values of projections on {order} coordinates",
                reference_call("t-value", order=order),
                partial(t_value.worst_projection, net, base, order, budget),
            )
            if worst:
                t, axes = worst
                row = {"order": order, "t_value": t, "coordinates": [j + 1 for j in axes]}
                self.figures["projections"].append(row)

    def _largest_gain(self, laws: Scramble) -> Number:
        if not (self.full or laws.coset or is_quick(self.design, laws.s)):
            raise TooLarge("it needs all pairs of points")
        return exact(largest_gain(laws, self._budget(t_value.BUDGET, 100)), self.digits)

    def _library(self) -> list[dict[str, object]]:
        n = self.design.count
        s = self.design.s
        too_large = TooLarge(f"they need too many kernel values at {n} points in {s} dimensions")
        if not self.full and (s > 256 or not is_quick(self.design, s)):
            raise too_large
        like = owen(sobol((n * 3 // 2).bit_length() - 1, s))
        if not (self.full or is_quick(like, s)):
            raise too_large
        rivals = {
            "variance": self.design,
            "monte_carlo_variance": iid(n, s),
            "sobol_variance": like,
        }
        rows = []
        for name in BENCHMARKS:
            f = read_integrand(name, s)
            row: dict[str, object] = {"f": name, "sobol": str(like)}
            for key, design in rivals.items():
                row[key] = graded(variance_of(design, f, self.digits), self.digits)
            rows.append(row)
        return rows
