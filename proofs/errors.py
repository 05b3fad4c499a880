"""The ways in which a derivation declines to answer."""


class Refusal(ValueError):
    """The question is undefined, or outside what can be derived."""


class NotSquareIntegrable(Refusal):
    """The integrand has no finite variance."""


class NotSeparable(Refusal):
    """The integrand is not a sum of products of one-variable factors."""


class TooLarge(Refusal):
    """The job is past a stated limit."""


class NotCertified(TooLarge):
    """An enclosure would take too long; an estimate in floats may not."""


class Undecided(Refusal):
    """The question has an answer, but it could not be settled."""


class OrderUnknown(Refusal):
    """The answer depends on an order that the range of the symbols leaves open."""


class TiedCoordinates(NotSeparable):
    """One continuous draw moves two coordinates, so a law is no mixture of products."""


class OutOfField(Exception):
    """The present arithmetic cannot hold the result; a weaker one should try."""


class NoExactLaws(Undecided):
    """The design can only be sampled. The message says why."""
