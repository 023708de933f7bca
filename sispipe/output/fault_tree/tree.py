"""The XML of a fault tree: its gates, its basic events and the formulas of their probabilities."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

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
        label = f"{name}; mission time {calendar.total_hours:.10g} h"
        self._root = Element("opsa-mef")
        self._gates = SubElement(self._root, "define-fault-tree", name="safety_function")
        SubElement(self._gates, "label").text = label
        self._data = SubElement(self._root, "model-data")
        self._parameter_names: dict[Parameter, str] = {}

    def gate(self, name: str, label: str, least: int, causes: Sequence[Reference]) -> Reference:
        """It is true when at least `least` of the causes are."""
        element = _definition(self._gates, "define-gate", name, label)
        if 1 < least < len(causes):
            element = SubElement(element, "atleast", min=str(least))
        elif len(causes) > 1:
            element = SubElement(element, "or" if least == 1 else "and")
        for kind, cause in causes:
            SubElement(element, kind, name=cause)
        return "gate", name

    def event(self, name: str, label: str, probability: Expression) -> Reference:
        self._write(_definition(self._data, "define-basic-event", name, label), probability)
        return "basic-event", name

    def xml(self) -> str:
        ElementTree.indent(self._root)
        return ElementTree.tostring(self._root, encoding="unicode", xml_declaration=True) + "\n"

    def _write(self, parent: Element, expression: Expression) -> None:
        if expression is NOW:
            expression = self._clock
        if isinstance(expression, Formula):
            element = SubElement(parent, expression.operator)
            for argument in expression.arguments:
                self._write(element, argument)
        elif isinstance(expression, Parameter):
            SubElement(parent, "parameter", name=self._name_of(expression))
        else:
            SubElement(parent, "float", value=repr(float(expression)))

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
            self._write(_definition(self._data, "define-parameter", name, parameter.label), parameter.value)
        return self._parameter_names[parameter]


def _definition(parent: Element, tag: str, name: str, label: str) -> Element:
    element = SubElement(parent, tag, name=name)
    SubElement(element, "label").text = label
    return element
