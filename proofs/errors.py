"""The ways in which a derivation declines to answer."""


class Refusal(ValueError):
    """The question is undefined, or outside what can be derived."""


class NotSquareIntegrable(Refusal):
    """The integrand has no finite variance."""


class NotSeparable(Refusal):
    """The integrand is not a sum of products of one-variable factors."""


class TooLarge(Refusal):
    """The job is past a stated limit."""


class Undecided(Refusal):
    """The question has an answer, but it could not be settled."""


class OutOfField(Exception):
    """The present arithmetic cannot hold the result; a weaker one should try."""
