"""The XML of a fault tree: its gates, its basic events and the formulas of their probabilities."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape

from sispipe.domain.calendar import Calendar

Reference = tuple[str, str]  # `gate` or `basic-event`, and the name


@dataclass(frozen=True)
class Formula:
    """A formula is one of the format's operators or laws, such as `sub` or `exponential`, with its arguments."""

    operator: str
    arguments: tuple["Expression", ...] = ()


@dataclass(frozen=True)
class Parameter:
    """A parameter is a time in hours that is written once, however many formulas use it."""

    label: str
    value: "Expression"


Expression = float | Formula | Parameter

NOW = Formula("now")  # the hours since all was new, which the tree writes as a formula of the mission time
SAME_INSTANT_HOURS = 1e-6  # so that rounding does not set a test before itself

_MISSION_TIME = Formula("system-mission-time")


def formula(operator: str, *arguments: Expression) -> Formula:
    return Formula(operator, arguments)


class Tree:
    """Its label gives the mission time over which the mean of the top event is the PFDavg."""

    def __init__(self, name: str, calendar: Calendar) -> None:
        self.calendar = calendar
        self._label = f"{name}; mission time {calendar.total_hours:.10g} h"
        self._gates: list[str] = []
        self._data: list[str] = []
        self._parameter_names: dict[Parameter, str] = {}

    def gate(self, name: str, label: str, least: int, causes: Sequence[Reference]) -> Reference:
        """It is true when at least `least` of the causes are."""
        lines = [f'<{kind} name="{cause}" />' for kind, cause in causes]
        if 1 < least < len(causes):
            lines = _element("atleast", lines, f' min="{least}"')
        elif len(causes) > 1:
            lines = _element("or" if least == 1 else "and", lines)
        self._gates += _definition("define-gate", name, label, lines)
        return "gate", name

    def event(self, name: str, label: str, probability: Expression) -> Reference:
        self._define("define-basic-event", name, label, probability)
        return "basic-event", name

    def xml(self) -> str:
        """It is put together from lines of text, because ElementTree would take most of the time of a plant's trees."""
        gates = _definition("define-fault-tree", "safety_function", self._label, self._gates)
        lines = _element("opsa-mef", gates + _element("model-data", self._data))
        return "\n".join(["<?xml version='1.0' encoding='utf-8'?>", *lines, ""])

    def _define(self, tag: str, name: str, label: str, value: Expression) -> None:
        place = len(self._data)  # ahead of the parameters that it is the first to use
        self._data[place:place] = _definition(tag, name, label, self._lines(value))

    def _lines(self, expression: Expression) -> list[str]:
        if expression is NOW:
            expression = self._clock
        if isinstance(expression, Formula):
            arguments = [line for argument in expression.arguments for line in self._lines(argument)]
            return _element(expression.operator, arguments)
        if isinstance(expression, Parameter):
            return [f'<parameter name="{self._name_of(expression)}" />']
        return [f'<float value="{float(expression)!r}" />']

    @cached_property
    def _clock(self) -> Expression:
        """In the long run, the mission time runs through the calendar's windows, by when the start is forgotten."""
        calendar = self.calendar
        if not calendar.is_long_run:
            return _MISSION_TIME
        terms: list[Expression] = [_MISSION_TIME, calendar.first_hours]
        if calendar.windows > 1:
            just_before = formula("max", 0.0, formula("sub", _MISSION_TIME, SAME_INSTANT_HOURS))
            passed = formula("floor", formula("div", just_before, calendar.window_hours))
            terms.append(formula("mul", passed, calendar.stride_hours - calendar.window_hours))
        return Parameter("The hours since all was new", formula("add", *terms))

    def _name_of(self, parameter: Parameter) -> str:
        if parameter not in self._parameter_names:
            name = self._parameter_names[parameter] = f"time{len(self._parameter_names) + 1}"
            self._define("define-parameter", name, parameter.label, parameter.value)
        return self._parameter_names[parameter]


def _definition(tag: str, name: str, label: str, content: list[str]) -> list[str]:
    return _element(tag, [f"<label>{escape(label, quote=False)}</label>", *content], f' name="{name}"')


def _element(tag: str, content: list[str], attributes: str = "") -> list[str]:
    if not content:
        return [f"<{tag}{attributes} />"]
    return [f"<{tag}{attributes}>", *[f"  {line}" for line in content], f"</{tag}>"]
