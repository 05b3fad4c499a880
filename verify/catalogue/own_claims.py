"""``claim``: a user's own claims."""

import re
from collections.abc import Callable

from verify import limits
from verify.catalogue.claim import Body, Claim
from verify.catalogue.claim_files import declare
from verify.catalogue.runner import judge
from verify.errors import InputError, shorten


def claim(id: str, source: str, statement: str) -> Callable[[Body], Callable[[], None]]:
    """Make a function of the evidence ``e`` a claim, for ``rqmc verify FILE.py`` and for pytest.

    Parameters
    ----------
    id : str
        A name without spaces or wildcards, such as ``"mine.lhs"``.
    source : str
        Where the result comes from.
    statement : str
        The result, in a sentence.

    Returns
    -------
    callable
        A decorator. What it returns takes no argument, and raises ``AssertionError`` unless the
        claim holds; pytest collects it whatever its name is.

    Raises
    ------
    InputError
        If an argument is no text, or the id has a space or a wildcard.

    Examples
    --------
    >>> @claim("mine.lhs", "our notes", "Four strata leave the variance 1/768 on x1.")
    ... def four_strata(e):
    ...     e.equal("the variance", e.variance("lhs(4, 1)", "x1"), "1/768")
    >>> four_strata()
    """
    if not all(isinstance(text, str) and text.strip() for text in (id, source, statement)):
        raise InputError(
            'write @verify.claim("an.id", "its source", "its statement"), each as text'
        )
    if re.search(r"[\s*?\[\]]", id):
        raise InputError(
            f"the id {shorten(id)} has a space or a wildcard; use letters, dots and dashes"
        )

    def decorate(body: Body) -> Callable[[], None]:
        made = Claim(id, source, statement, "the instances shown", None, body, "user")

        def test() -> None:
            __tracebackhide__ = True
            result = judge(made, thorough=False, seed=limits.DEFAULT_SEED)
            if result.status != "holds":
                raise AssertionError(f"{id} is {result.status}: {result.reason}")

        # Not `wraps`: pytest would see the argument e, and look for a fixture of that name.
        test.__name__ = getattr(body, "__name__", "claim")
        test.__doc__ = statement
        test.__module__ = body.__module__
        vars(test)["__test__"] = True
        declare(made)
        return test

    return decorate
