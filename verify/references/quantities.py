"""The table of quantities, in the order of their topics."""

from verify.errors import unknown
from verify.references import controls, error_laws, expansion, merit, moments
from verify.references.request import Quantity

QUANTITIES = {
    each.name: each
    for topic in (moments, controls, expansion, error_laws, merit)
    for each in vars(topic).values()
    if isinstance(each, Quantity)
}


def quantity_named(given: object) -> Quantity:
    name = str(given).strip().lower().replace("_", "-")
    if name not in QUANTITIES:
        raise unknown("quantity", str(given), QUANTITIES)
    return QUANTITIES[name]
