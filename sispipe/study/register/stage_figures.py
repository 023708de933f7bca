"""The cells of a register's row that may speak of the whole voted stage, and not of one channel's device.

A stage whose own PFDavg or PFH is all that is known becomes one unit with that figure and the vote's fault tolerance.
Voting that figure again, or adding the stage's HFT to that of its vote, would flatter it many times over.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from sispipe.domain.system.function import Printed
from sispipe.study.catalog.devices.components import INTERVAL
from sispipe.study.catalog.devices.descriptions import EXPERIENCE, FAILURE_COLUMNS, SAFE_PARTS
from sispipe.study.config.quantities import voting_of
from sispipe.study.register.columns import GROUP_COLUMNS
from sispipe.study.register.devices import Devices
from sispipe.study.register.printed import Result, printed
from sispipe.study.register.rows import DeviceRow, Given, RegisterRows
from sispipe.study.tables.column_mapping import target_name
from sispipe.study.tables.headers import MAPPED_RANK, Header

_HFT = "hardware_fault_tolerance"
_BARE = {"pfd": "pfd_avg", "pfd_avg": "pfd_avg", "pfh": "pfh"}  # each with the column for one channel's
_OTHER_DATA = set(FAILURE_COLUMNS) - {*_BARE, "mtbf_hours"}
_OF_EACH_CHANNEL = ("cost", "test_cost", "lambda_s", *SAFE_PARTS)


class StageFigures:
    """The rows and the settings of one stage are changed so that they describe one channel and its vote."""

    def __init__(
        self, rows: RegisterRows, devices: Devices, name: str, settings: dict[str, Given], given: Sequence[DeviceRow]
    ) -> None:
        self._rows, self._devices, self._name, self._settings, self._given = rows, devices, name, settings, given
        vote = settings["vote"].value if "vote" in settings else None
        needed, channels = (1, None) if isinstance(vote, list) else voting_of(vote or 1)
        self._needed, self._channels, self._has_choice = needed, channels or needed, isinstance(vote, list)
        self.is_redundant = self._needed < self._channels
        self._interval_hours = settings["proof_test_hours"].value if "proof_test_hours" in settings else None
        self.printed: list[Printed] = []
        self.whole_vote: str | None = None  # where one unit stands for the whole stage

    def settle(self, study_hours: float, *, is_voted_by_the_study: bool) -> None:
        """A PFDavg for which the table gives no interval holds for `study_hours`."""
        has_rates = [self._has_rates(device) for device in self._given]
        figures = [self._figures(device, rated) for device, rated in zip(self._given, has_rates, strict=True)]
        is_single = self._channels == 1 and not self._has_choice and not is_voted_by_the_study
        for device in self._given:
            self._settle_tolerance(device, is_single)
        alone = [
            device for device, own, rated in zip(self._given, figures, has_rates, strict=True) if own and not rated
        ]
        if not alone:
            self._compare(figures)
        elif self._has_choice or (not is_single and len(alone) < len(self._given)):
            problem = (
                f"the stage {self._name!r} has the figure of a whole voted group here, so it needs one vote, and such "
                "a figure for each of its devices. Give each its rates instead, or a stage of its own."
            )
            self._rows.report(alone[0].number, None, problem)
            self._rows.unreadable.update(device.number for device in self._given)
        else:
            for device, own in zip(self._given, figures, strict=True):
                if device in alone:
                    self._as_whole(device, own, study_hours)
                else:
                    self._rows.devices.pass_over(device.row, *own)
                    _remove(device, *own)
            if not is_single:
                self.whole_vote = f"{self._needed}oo{self._channels}"
                self._settings["vote"] = Given("1oo1", alone[0].number)

    def is_put_off(self, hours: float) -> bool:
        return self._interval_hours is not None and hours > float(self._interval_hours)

    def date_averages(self, *, are_results: bool) -> None:
        """In a sheet of results, or where the study puts the test off, a PFDavg is that at the table's interval."""
        for device in self._given if self._interval_hours else ():
            if "pfd_avg" in device.values and INTERVAL not in device.values and not self._has_rates(device):
                header = self._rows.headers[device.row.places["pfd_avg"]]
                _put(device, INTERVAL, header.interval_hours or self._interval_hours)
                if are_results and "partial_test_coverage" in device.values:
                    self._drop_partial_tests(device)

    def _drop_partial_tests(self, device: DeviceRow) -> None:
        """A stage's result holds them already."""
        self._rows.devices.pass_over(device.row, "partial_test_coverage")
        _remove(device, "partial_test_coverage")
        self._settings.pop("partial_test_hours", None)

    def _has_rates(self, device: DeviceRow) -> bool:
        in_catalog = self._devices.in_catalog(device.values.get("name", ""), self._name)
        return bool(in_catalog) or not _OTHER_DATA.isdisjoint(device.row.places)

    def _figures(self, device: DeviceRow, has_rates: bool) -> dict[str, Result]:
        """Return, by column, the figures of the row that are those of the whole stage."""
        figures = {}
        for column in (column for column in (*_BARE, *GROUP_COLUMNS) if column in device.values):
            header = self._rows.headers[device.row.places[column]]
            if column in GROUP_COLUMNS or self._is_of_the_stage(header, device, has_rates):
                figures[column] = self._rows.result(device.number, device.row, column, self._name)
                reading = "beside rates, the stage's result; only compared" if has_rates else "of the whole voted group"
                self._rows.readings[device.row.places[column]] = reading
        return figures

    def _is_of_the_stage(self, header: Header, device: DeviceRow, has_rates: bool) -> bool:
        if header.rank == MAPPED_RANK or header.text == "pfd_avg" or not device.values.keys().isdisjoint(GROUP_COLUMNS):
            return False
        if not has_rates:
            return self.is_redundant
        is_makers = header.interval_hours or device.values.keys() & {INTERVAL, "mttfd_hours", "b10d"}
        is_own_result = self._interval_hours and header.name != "pfh" and len(self._given) == 1
        return not is_makers and bool(self.is_redundant or is_own_result)

    def _compare(self, figures: Sequence[dict[str, Result]]) -> None:
        """The shares of a channel's devices add up to the stage's result."""
        for column in dict.fromkeys(column for own in figures for column in own):
            shares = [own[column] for own in figures if column in own]
            self.printed.append(printed(shares[0]._replace(value=sum(one.value for one in shares)), (self._name,)))
        for device, own in zip(self._given, figures, strict=True):
            _remove(device, *own)

    def _settle_tolerance(self, device: DeviceRow, is_single: bool) -> None:
        if not is_single and _HFT in device.values:
            self._rows.readings[device.row.places[_HFT]] = "beside a vote, the stage's; not added to that of the vote"
            if device.values[_HFT] != self._channels - self._needed:
                self._rows.devices.pass_over(device.row, _HFT)
            _remove(device, _HFT)
        if "device_hft" in device.values:
            self._rows.devices.pass_over(device.row, _HFT)
            _put(device, _HFT, device.values["device_hft"])
            _remove(device, "device_hft")

    def _as_whole(self, device: DeviceRow, figures: dict[str, Result], study_hours: float) -> None:
        row, reader, vote = device.row, self._rows.devices, f"{self._needed}oo{self._channels}"
        if self._channels > 1 and not device.values.keys().isdisjoint(EXPERIENCE):
            problem = f"failures of single units cannot change the figure of a whole {vote}. Give one unit's rates."
            self._rows.report(device.number, EXPERIENCE[0], problem)
        places = {column: row.places[column] for column in figures}
        reader.pass_over(row, *_BARE.keys() - figures.keys())
        _remove(device, *_BARE, *GROUP_COLUMNS)
        self._drop_partial_tests(device)
        for column, figure in figures.items():
            own = _BARE[column.removeprefix("group_")]
            _put(device, own, max(figure.value, device.values.get(own, 0)))
            row.places[own] = places[column]
            hours = figure.header.interval_hours or device.values.get(INTERVAL) or self._interval_hours
            if own == "pfd_avg" and hours:
                _put(device, INTERVAL, hours)
            if column in _BARE:
                row.caveats.append(self._doubt(figure.header, own))
        if self.is_redundant and "pfh" not in device.values:
            # A group that takes n failures is down with a chance that grows as t^n, so its PFH is (n + 1) PFDavg / T.
            hours = device.values.get(INTERVAL) or Decimal(study_hours)
            _put(device, "pfh", (self._channels - self._needed + 2) * device.values["pfd_avg"] / hours)
        if self._channels > 1:
            _put(device, _HFT, device.values.get(_HFT, 0) + self._channels - self._needed)
            for column in device.values.keys() & {*_OF_EACH_CHANNEL, *reader.amounts}:
                _put(device, column, device.values[column] * Decimal(self._channels))
            if "name" in device.values or len(self._given) == 1:
                _put(device, "name", f"{device.values.get('name', self._name)} ({vote} as a whole)")

    def _doubt(self, header: Header, own: str) -> str:
        plan, target = self._rows.plan, target_name(own, header.part)
        key = plan.mapping.key_of(header.text, plan.titles)
        return (
            f"{header.text!r} is taken as the figure of the whole voted group, and is not voted again. If it is one "
            f"channel's, {f'set {key}={target}' if key else f'map it to {target} in register.columns.'}"
        )


def _put(device: DeviceRow, column: str, value: Any) -> None:
    device.values[column] = device.row.values[column] = value


def _remove(device: DeviceRow, *columns: str) -> None:
    row = device.row
    places = {row.places.pop(column, None) for column in columns}
    row.cells = [None if place in places else cell for place, cell in enumerate(row.cells)]
    for column in columns:
        device.values.pop(column, None)
        row.values.pop(column, None)
