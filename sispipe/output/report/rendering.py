"""The templates of the pages. They escape every value, so a user's text stays text."""

from functools import cache

import jinja2


@cache
def templates(*other_packages: str) -> jinja2.Environment:
    """The report's own, and before them those of any other package that builds on them."""
    return jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(package) for package in (*other_packages, __package__)]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
