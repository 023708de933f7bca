"""Resource formulas: arithmetic on named numbers, walked as a checked syntax tree and never executed."""

import ast
import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sispipe.domain.errors import InputError

MAX_FORMULA_CHARACTERS = 500
MAX_FORMULA_DEPTH = 100
UNIT_COUNT = "n"
UNIT_RELIABILITY = "r"

_FUNCTIONS: dict[str, Callable[..., Any]] = {"exp": np.exp, "log": np.log, "sqrt": np.sqrt, "tan": np.tan}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_ALLOWED = "Use numbers, n, r, catalog columns, + - * / **, exp, log, sqrt, tan and pi."


@dataclass(frozen=True)
class Formula:
    text: str
    names: frozenset[str]  # the variables that it reads: n, r and catalog columns
    _tree: ast.expr = field(repr=False, compare=False)

    @classmethod
    def parse(cls, text: str, key: str) -> "Formula":
        """Check `text`, or raise an InputError that names the config `key`."""
        if len(text) > MAX_FORMULA_CHARACTERS:
            raise InputError(f"{key} has {len(text)} characters. Shorten it to at most {MAX_FORMULA_CHARACTERS}.")
        try:
            with warnings.catch_warnings(action="ignore"):
                # Headers match in any case, so the names in a formula do too.
                tree = ast.parse(text.strip().lower(), mode="eval").body
            return cls(text, _checked_names(tree, depth=0), tree)
        except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError) as error:
            reason = error.msg if isinstance(error, SyntaxError) else str(error)
            raise InputError(f"{key} = {text!r} is not a valid formula: {reason}. {_ALLOWED}") from None

    def evaluate(self, values: Mapping[str, ArrayLike]) -> NDArray[np.float64]:
        """Evaluate the formula over arrays, which are broadcast. Where it is undefined the result is not finite."""
        with np.errstate(all="ignore"):
            return np.asarray(_value(self._tree, values), dtype=float)


def _checked_names(node: ast.expr, depth: int) -> frozenset[str]:
    if depth > MAX_FORMULA_DEPTH:
        raise ValueError(f"it nests more than {MAX_FORMULA_DEPTH} operations")
    match node:
        case ast.Name(id=name) if name not in _FUNCTIONS:
            return frozenset({name} - {"pi"})
        case ast.Constant(value=value) if type(value) in (int, float):
            operands = []
        case ast.BinOp(op=operator) if type(operator) in _OPERATORS:
            operands = [node.left, node.right]
        case ast.UnaryOp(op=operator) if type(operator) in _OPERATORS:
            operands = [node.operand]
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in _FUNCTIONS:
            operands = [argument]
        case _:
            raise ValueError(f"{ast.unparse(node)!r} is not allowed")
    names = frozenset[str]().union(*(_checked_names(operand, depth + 1) for operand in operands))
    with np.errstate(all="ignore"):
        if not names and not math.isfinite(_value(node, {})):
            raise ValueError(f"{ast.unparse(node)!r} is not a finite number")
    return names


def _value(node: ast.expr, values: Mapping[str, ArrayLike]) -> Any:
    match node:
        case ast.Name(id=name):
            return math.pi if name == "pi" else values[name]
        case ast.Constant(value=int() | float() as number):
            return float(number)
        case ast.BinOp():
            return _OPERATORS[type(node.op)](_value(node.left, values), _value(node.right, values))
        case ast.UnaryOp():
            return _OPERATORS[type(node.op)](_value(node.operand, values))
        case ast.Call(func=ast.Name(id=name)):
            return _FUNCTIONS[name](_value(node.args[0], values))
    raise AssertionError("the tree was checked when it was parsed")
