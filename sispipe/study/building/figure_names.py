"""The names of figures in formulas, budgets and fronts."""

from collections.abc import Mapping
from typing import Any

from sispipe.domain.errors import InputError
from sispipe.domain.formula import UNIT_COUNT, UNIT_RELIABILITY, Formula
from sispipe.domain.target import COST, LIFECYCLE_COST, PFD, PFH, TRIPS, Target
from sispipe.study.catalog.known_columns import CATALOG_VOCABULARY
from sispipe.study.catalog.loading import Catalog
from sispipe.study.limits import MAX_RESOURCES
from sispipe.study.messages import choose_from
from sispipe.study.notation.text import identifier

_VARIABLES = {UNIT_COUNT, UNIT_RELIABILITY}
_BUILT_IN = {
    **{name: name for name in (PFD, PFH, COST, LIFECYCLE_COST, TRIPS)},
    "pfd": PFD,
    "pfdavg": PFD,
    "spurious_trips": TRIPS,
    "trips": TRIPS,
}


class FigureNames:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self._target = config["target"]
        self._budgets = {name: limit for name, limit in self._target["budgets"].items() if limit is not None}
        self.formulas: dict[str, Formula] = {}
        for name, text in config["architecture"]["resources"].items():
            figure = _BUILT_IN.get(identifier(name), name)
            if figure != COST and identifier(name) in _BUILT_IN:
                raise InputError(
                    f"architecture.resources.{name} is a figure that the model computes. Give the formula another name."
                )
            self.formulas[figure] = Formula.parse(text, f"architecture.resources.{name}")
        self._formula_names = {identifier(name): name for name in self.formulas}
        self._coefficients = {name for formula in self.formulas.values() for name in formula.names - _VARIABLES}
        self._limited = {self._figure(name) for name in (*self._budgets, *self._target["pareto"])}
        architecture = config["architecture"]
        has_given_hardware = any(stage.get("units") for stage in (architecture, *architecture["stages"].values()))
        is_plant = config["functions"] or config["register"]["file"]
        # Otherwise only some rows may need a price, which is checked once the stages are known.
        self._prices_every_row = self._target["objective"] != "reliability" and not (
            config["optimizer"]["kind"] == "fixed" or has_given_hardware or is_plant
        )

    @property
    def needed_columns(self) -> set[str]:
        """A budget that is lifted with null still shows that its column is meant as a resource."""
        named = {*[COST] * self._prices_every_row, *self._limited, *map(self._figure, self._target["budgets"])}
        return (named - {*self.formulas, PFD, PFH}) | self._coefficients

    def resources(self, catalog: Catalog) -> tuple[str, ...]:
        known = [UNIT_COUNT, UNIT_RELIABILITY, COST, *catalog.columns]
        for name, formula in self.formulas.items():
            for column in sorted(formula.names.difference(known)):
                raise InputError(
                    f"architecture.resources.{name} = {formula.text!r} reads {column!r}, which is no resource or "
                    f"coefficient column of the catalog. {choose_from(column, known)}"
                )
        plain = [
            column
            for column in catalog.columns
            if column not in (*self._formula_names, *_BUILT_IN)
            and (column in self._limited or column not in self._coefficients)
        ]
        resources = (*(name for name in self.formulas if name != COST), *plain)
        if len(resources) > MAX_RESOURCES:
            resources = tuple(name for name in resources if name in self._limited or name in self.formulas)
        if len(resources) > MAX_RESOURCES:
            raise InputError(
                f"The study passes the limit of {MAX_RESOURCES} resources. Use fewer budgets and formulas."
            )
        for stage, components in catalog.stages.items():
            for part, column in ((part, column) for column in plain for part in components if part.columns[column] < 0):
                raise InputError(
                    f"The {column} of {part.name!r} in stage {stage!r} is {part.columns[column]:g}, which is "
                    "negative. Use zero or more."
                )
        return resources

    def target(self, resources: tuple[str, ...]) -> Target:
        def resolved(key: str, name: str, choices: list[str]) -> str:
            if self._figure(name) not in (_BUILT_IN.get(choice, choice) for choice in choices):
                raise InputError(
                    f"{key} names {name!r}, which is no column, formula or figure for it. {choose_from(name, choices)}"
                )
            return self._figure(name)

        amounts = [COST, LIFECYCLE_COST, *resources]
        budgets = {resolved("target.budgets", name, amounts): limit for name, limit in self._budgets.items()}
        axes = tuple(
            resolved("target.pareto", name, ["pfd", PFH, "spurious_trips", *amounts]) for name in self._target["pareto"]
        )
        for name in self._target["budgets"]:  # null lifts a budget, but its name must still be one
            resolved("target.budgets", name, amounts)
        if len(budgets) < len(self._budgets):
            raise InputError("target.budgets names one figure twice. Keep one entry.")
        if len(axes) == 1 or len(set(axes)) < len(axes):
            raise InputError(
                f"target.pareto = {self._target['pareto']} is not valid. Name two or three different figures, such as "
                "[pfd, cost]."
            )
        return Target(**{**self._target, "budgets": budgets, "pareto": axes})

    def _figure(self, name: str) -> str:
        plain = identifier(name)
        return _BUILT_IN.get(plain) or self._formula_names.get(plain) or CATALOG_VOCABULARY.resource_name(name)
