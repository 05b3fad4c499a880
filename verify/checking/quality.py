"""Figures of merit for a report. What would take long is left out, with the way to get it."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

from numerics.diagnostics.structure import repeated_points
from proofs.designs.scramble import Scramble
from proofs.errors import Refusal, TooLarge
from proofs.merit import p_alpha, spectral, star_discrepancy, t_value
from proofs.merit.defects import defects
from proofs.merit.weights import Weights
from proofs.point_sets import point_set
from proofs.variance.gains import largest_gain
from verify.checking.discrepancies import expected_discrepancies, squared_discrepancies
from verify.checking.library import library_variances
from verify.checking.projections import weakest_projections
from verify.checking.report import Skipped
from verify.comparing.derivation import is_quick
from verify.designs.design import Design, PointSet
from verify.references.merit import described, lattice_of
from verify.references.worst_cases import p_alpha_of, star_of
from verify.results.number import Number, exact
from verify.wording import counted_noun, option, reference_call

T = TypeVar("T")
_STAR_COORDINATES = 1 << 21
_SAMPLED_COORDINATES = 1 << 22
_DECIMALS = 14


class Quality:
    def __init__(self, design: Design, digits: int, seed: int, full: bool) -> None:
        self.design = design
        self.digits = digits
        self.seed = seed
        self.full = full
        self.skipped: list[Skipped] = []
        self.t_value: int | None = None
        self.figures: dict[str, Any] = {}
        if points := design.core.given_points:
            self._of_points(points)
        if design.given_points is None and design.replicate_cost <= _SAMPLED_COORDINATES:
            self._repeats_in_a_replicate()
        self._expected_discrepancies(is_needed=points is None)
        library = partial(library_variances, design, digits, seed, full)
        self.figures["library"] = self._try("test integrands", reference_call("variance"), library)
        weakest = partial(weakest_projections, design, seed, full)
        call = reference_call("p-alpha")
        self.figures["weakest_projections"] = self._try("weakest projections", call, weakest) or []

    def net_notes(self) -> list[str]:
        """A shift undoes the balance of a net, such as a scrambled or a rounded one in a table."""
        merit = self.design.merit_laws()
        if self.t_value is None or merit is None or merit[1] != "Fourier":
            return []
        base = self.figures["base"]
        if self.design.count < max(8, base ** (2 * self.t_value + 1)):
            return []
        return [
            f"They are a net in base {base} with the t-value {self.t_value}, which a shift does "
            f"not keep; {option('randomize', 'owen')} does."
        ]

    def _budget(self, whole: int, share: int) -> int:
        return whole if self.full else whole // share

    def _try(self, item: str, call: str, compute: Callable[[], T]) -> T | None:
        try:
            return compute()
        except Refusal as reason:
            self._skip(item, str(reason), call)
            return None

    def _skip(self, item: str, reason: str, call: str) -> None:
        remedy = f"{option('full', True)}, or {call}"
        if self.full:
            remedy = "use fewer points or coordinates"
        self.skipped.append(Skipped(item, reason, remedy))

    def _of_points(self, points: PointSet) -> None:
        inner = self.design.core
        if inner is not self.design:
            self.figures["inner_points"] = str(points)
        self._repeats(points.modulo_one().rational)
        if inner.has_t_value and (view := points.modulo_one().rational.net_view()):
            self._t_values(*view)
        # On a very fine grid no two pairs share a kernel value, which makes each pair dearer.
        budget = self._budget(p_alpha.BUDGET, 4096 if points.fineness > points.count else 256)
        ones = (Fraction(1),) * points.s
        merit = partial(p_alpha_of, inner, 2, Weights(ones, ones), self.digits, budget)
        if found := self._try("P_2", reference_call("p-alpha"), merit):
            value, basis = found
            self.figures["p_alpha"] = {"alpha": 2, "weight": "1", "basis": basis, "value": value}
        self._discrepancies(points)
        if not points.is_net and inner.laws.symmetry and (lattice := lattice_of(points)):
            self._spectral_test(lattice)
        if isinstance(self.design.laws, Scramble):
            gain = partial(self._largest_gain, self.design.laws)
            self.figures["largest_gain"] = self._try("largest gain", reference_call("gains"), gain)

    def _discrepancies(self, points: PointSet) -> None:
        found = squared_discrepancies(points, self.digits, self.seed, self.full)
        self.figures["discrepancies"] = found
        for kind in (kind for kind, value in found.items() if value is None):
            call = reference_call("discrepancy", kind=kind)
            self._skip(f"{kind} discrepancy", "it needs all pairs of points", call)

        def star() -> dict[str, Any]:
            if points.count * points.s > _STAR_COORDINATES and not self.full:
                raise TooLarge("it needs too many boxes")
            value, bounds = star_of(points, self.digits, self._budget(star_discrepancy.BUDGET, 128))
            return {"value": value, **bounds}

        call = reference_call("discrepancy", kind="star")
        self.figures["star_discrepancy"] = self._try("star discrepancy", call, star)

    def _expected_discrepancies(self, is_needed: bool) -> None:
        """Beside those of fixed points they are an extra, whose absence is not listed."""
        try:
            found = expected_discrepancies(self.design, self.digits, self.full)
        except Refusal as reason:
            if is_needed:
                call = reference_call("discrepancy", expected=True)
                self.skipped.append(Skipped("expected discrepancies", str(reason), call))
        else:
            self.figures["expected_discrepancies"] = found

    def _spectral_test(self, lattice: point_set.Lattice) -> None:
        budget = self._budget(spectral.BUDGET, 40)
        self.figures["spectral"] = []
        for order in dict.fromkeys([*range(2, min(lattice.s, 4)), lattice.s]):
            item = f"spectral test on {counted_noun(order, 'coordinate')}"
            worst = partial(spectral.worst_projection, lattice, order, budget)
            if found := self._try(item, reference_call("spectral", order=order), worst):
                self.figures["spectral"].append(described(found, self.digits))

    def _repeats_in_a_replicate(self) -> None:
        """A fold or a copy may make points meet. The fewest repeats of a few replicates count."""
        replicates = self.design.sample(3, seed=self.seed).round(_DECIMALS)
        self.figures["repeats_in_a_replicate"] = int(repeated_points(replicates).min())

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
