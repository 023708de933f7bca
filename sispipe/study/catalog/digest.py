"""The hash by which users tell whether two runs had the same catalog.

It is stored with every run, so the text that is hashed must never change for a catalog that could be read before.
That text has the form of Python's `repr`, with the fields of release 1.0.0 always, and any other field only where it
differs from its default.
"""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, fields
from functools import cache
from operator import attrgetter
from typing import Any

from sispipe.domain.system.component import Component

_ALWAYS_HASHED = (
    "name",
    "cost",
    "pfd",
    "failure_rates_per_hour",
    "lambda_du_per_hour",
    "lambda_dd_per_hour",
    "lambda_s_per_hour",
    "reliability_range",
    "device_type",
    "systematic_capability",
    "mttr_hours",
    "mrt_hours",
    "proof_test_coverage",
    "partial_test_coverage",
    "test_cost",
    "columns",
)
_FIRST_FIELDS = "".join(f"{name}=%r, " for name in _ALWAYS_HASHED) + "parts=%s"
_first_values = attrgetter(*_ALWAYS_HASHED)
# A field belongs here if it changes no figure, and a catalog that could already be read would fill it.
_NEVER_HASHED = ("has_stated_coverage", "details", "caveats")
_ONLY_PRINTED = ("pfd_avg", "pfd_avg_interval_hours", "pfh_per_hour")  # beside a certificate's rates


def catalog_sha256(stages: Mapping[str, Sequence[Component]]) -> str:
    text = ", ".join(f"{stage!r}: {_tuple_text(components)}" for stage, components in stages.items())
    return hashlib.sha256(f"{{{text}}}".encode()).hexdigest()


def _tuple_text(components: Sequence[Component]) -> str:
    return f"({', '.join(map(_component_text, components))}{',' if len(components) == 1 else ''})"


def _component_text(component: Component) -> str:
    kind: type = type(component)
    names, values_of, defaults = _later_fields(kind)
    text = _FIRST_FIELDS % (*_first_values(component), _tuple_text(component.parts) if component.parts else "()")
    if (values := values_of(component)) != defaults:
        unhashed = _ONLY_PRINTED if component.has_own_certificate_rates and component.for_pfh == component else ()
        later = zip(names, values, defaults, strict=True)
        text += "".join(
            f", {name}={value!r}" for name, value, usual in later if value != usual and name not in unhashed
        )
    return f"Component({text})"


@cache
def _later_fields(kind: type) -> tuple[list[str], Callable[[Component], Any], tuple[Any, ...]]:
    """Return their names, a getter and their defaults, sorted so that the order of declaration does not count."""
    defaults = {
        field.name: field.default if field.default_factory is MISSING else field.default_factory()
        for field in fields(kind)
        if field.name not in (*_ALWAYS_HASHED, "parts", *_NEVER_HASHED)
    }
    names = sorted(defaults)
    return names, attrgetter(*names), tuple(map(defaults.get, names))
