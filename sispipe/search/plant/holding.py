"""Which functions keep a shared stage from being cheaper.

The design leaves each function some room under its limits. That is worked out once, so that a stage takes one
comparison for each of its functions, with all its cheaper options at once.
"""

from collections.abc import Mapping

import numpy as np

from sispipe.analysis.batch import Floats, Mask
from sispipe.domain.sil import just_below
from sispipe.domain.system.design import Design
from sispipe.domain.system.function import SafetyFunction
from sispipe.search.plant.formulation import Excluded, Formulation
from sispipe.search.plant.options.choice_tables import ChoiceTable, ChoiceTables


class Holding:
    def __init__(self, formulation: Formulation, tables: ChoiceTables, design: Design, excluded: Excluded) -> None:
        self._formulation, self._tables, self._design, self._excluded = formulation, tables, design, excluded
        self._picks = formulation.picks(design.stages)
        self._order = {function.name: place for place, function in enumerate(formulation.functions)}
        self._slack: Mapping[str, Floats] = {
            name: constraint.ceilings - constraint.total(self._picks)
            for name, constraint in formulation.targets.items()
        }

    def functions(self, stage: str) -> tuple[str, ...]:
        at, place = self._formulation.places[stage]
        choice, chosen, pick = self._formulation.choices[at], self._formulation.tables[at], self._picks[at]
        highest = just_below(chosen.totals[pick, 0])
        table = self._tables.cheaper(choice, stage, self._design.stages, highest, self._formulation.ranks[at])
        cheaper = int(np.searchsorted(table.totals[:, 0], highest))
        if not cheaper:
            return ()
        added: dict[str, Floats] = {}  # by function, then by option and limited figure
        misses: dict[str, Mask] = {}
        for use_key, users in (entry for entry in choice.users.items() if not entry[0].is_for_credit):
            loads = table.loads[use_key][:cheaper] - chosen.loads[use_key][pick]
            for user in users:
                added[user.name] = added.get(user.name, 0.0) + loads
                misses[user.name] = self._is_rejected(user, stage, table, place)[:cheaper]
        for name in added.keys() & self._slack.keys():
            misses[name] |= (added[name] > self._slack[name]).any(axis=1)
        option = np.sum(list(misses.values()), axis=0).argmin()
        # What no target objects to, the hazards that tie its functions to others must.
        names = [name for name in misses if misses[name][option]] or misses.keys() & self._formulation.credits.keys()
        return tuple(sorted(names, key=self._order.__getitem__))

    def _is_rejected(self, function: SafetyFunction, stage: str, table: ChoiceTable, place: int) -> Mask:
        """Return, by option, whether it gives the function a design that was rejected."""
        is_rejected = np.zeros(len(table.totals), dtype=bool)
        for rejected in self._excluded.get(function.name, ()) if stage in function.stages else ():
            if all(name == stage or own == self._design.stages[name] for name, own in rejected.stages.items()):
                is_rejected |= table.builds(place, rejected.stages[stage])
        return is_rejected
