"""The templates of the pages. They escape every value, so a user's text stays text."""

from functools import cache

import jinja2


@cache
def templates(*other_packages: str) -> jinja2.Environment:
    """The templates of the other packages build on the report's own, and are looked up first."""
    return jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(package) for package in (*other_packages, __package__)]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
