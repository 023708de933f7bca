"""Cost and the other figures that add up over units."""

from dataclasses import replace

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.models.mission import unit_failure_probability
from sispipe.domain.errors import InputError
from sispipe.domain.formula import UNIT_COUNT, UNIT_RELIABILITY
from sispipe.domain.study import Study
from sispipe.domain.system.stage import Stage
from sispipe.domain.target import COST

# Stands in for a formula that overflows: no budget admits it, and sums of it stay finite.
UNAFFORDABLE = 1e300


class StageResources:
    def __init__(self, study: Study, stage: Stage) -> None:
        self.names = (COST, *study.resources)
        self._formulas = study.architecture.formulas
        read = {name for formula in self._formulas.values() for name in formula.names}
        components = stage.components
        self._columns = {
            name: np.array(
                [part.cost or 0.0 if name == COST else part.columns[name] for part in components], dtype=float
            )
            for name in ({*self.names} - {*self._formulas} | read) - {UNIT_COUNT, UNIT_RELIABILITY}
        }
        self._installed = np.array([stage.installed.count(part.name) for part in components])
        if UNIT_RELIABILITY in read:
            failure = [unit_failure_probability(part, study.model, study.model.mission_hours) for part in components]
            self._columns[UNIT_RELIABILITY] = 1 - np.array(failure)

    def totals(self, batch: StageBatch) -> dict[str, Floats]:
        """A missing price counts as zero here. The evaluation of a design then gives no cost."""
        totals = {
            name: self._by_formula(name, batch) if name in self._formulas else batch.total(self._columns[name])
            for name in self.names
        }
        if batch.stage.installed:
            to_buy = np.maximum(batch.counts - self._installed[batch.types], 0)
            totals[COST] = replace(batch, counts=to_buy).total(self._columns[COST])
        return totals

    def _by_formula(self, name: str, batch: StageBatch) -> Floats:
        formula = self._formulas[name]
        values = {column: self._columns[column][batch.types] for column in formula.names - {UNIT_COUNT}}
        # A relaxed count below one pays its share of the first unit, so that an unused type costs nothing.
        values[UNIT_COUNT] = np.maximum(batch.counts, 1.0)
        if batch.reliability is not None:
            values[UNIT_RELIABILITY] = batch.reliability[:, None]
        by_type = np.where(batch.counts > 0, np.minimum(formula.evaluate(values), UNAFFORDABLE), 0.0)
        if not (by_type >= 0).all():
            row, column = np.argwhere(~(by_type >= 0))[0]
            raise InputError(
                f"architecture.resources.{name} = {formula.text!r} gives {by_type[row, column]:g} for "
                f"{batch.counts[row, column]:g} x {batch.stage.components[batch.types[row, column]].name!r} in stage "
                f"{batch.stage.name!r}. Change the formula or its columns so that it is a number of zero or more."
            )
        return (by_type * np.minimum(batch.counts, 1)).sum(axis=1)
