"""Makes a failed assert tell its whole text, and the values that it saw."""

from __future__ import annotations

import ast
import inspect
from types import TracebackType
from typing import TypeVar

Value = TypeVar("Value")

WITNESS = "__gsmlab_witness__"
CURRENT = "__gsmlab_assert__"
EXPLANATION = "__gsmlab_explanation__"


class Witness:
    """Surrounds one run of an assert."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._seen: dict[str, object] = {}

    def __enter__(self) -> Witness:
        return self

    def __call__(self, text: str, value: Value) -> Value:
        if not (inspect.isroutine(value) or inspect.isclass(value) or inspect.ismodule(value)):
            self._seen[text] = value
        return value

    def __exit__(self, _: object, error: BaseException | None, trace: TracebackType | None) -> None:
        # It must keep nothing alive: a forgotten coroutine is noticed when it is freed.
        seen, self._seen = self._seen, {}
        if isinstance(error, AssertionError) and trace and trace.tb_next is None:
            values = [f"  {text} = {_show(value)}" for text, value in seen.items()]
            setattr(error, EXPLANATION, "\n".join([self._text, *values]))


def witnessed(node: ast.Assert, lines: list[bytes]) -> ast.stmt:
    """Gives `with Witness(text) as seen: assert seen("a", a) == …`, which means the same."""
    test = node.test
    written = lines[test.lineno - 1][slice(test.col_offset, test.end_col_offset)]
    text = "assert " + (written.decode() if test.lineno == test.end_lineno else ast.unparse(test))
    node.test = _watch(node.test)
    witness = ast.Call(ast.Name(WITNESS, ast.Load()), [ast.Constant(text)], [])
    item = ast.withitem(witness, ast.Name(CURRENT, ast.Store()))
    return ast.copy_location(ast.With([item], [node]), node)


def _watch(node: ast.expr) -> ast.expr:
    """It does not look inside lambdas and comprehensions, which run more than once or never."""
    text = ast.unparse(node)
    match node:
        case ast.Compare():
            node.left, *node.comparators = map(_watch, [node.left, *node.comparators])
            return node
        case ast.BoolOp():
            node.values = [_watch(value) for value in node.values]
            return node
        case ast.Starred():
            node.value = _watch(node.value)
            return node
        case ast.UnaryOp():
            node.operand = _watch(node.operand)
            return node
        case ast.BinOp():
            node.left, node.right = _watch(node.left), _watch(node.right)
        case ast.Call():
            if isinstance(node.func, ast.Attribute):
                node.func.value = _watch(node.func.value)
            node.args = [_watch(argument) for argument in node.args]
            for keyword in node.keywords:
                keyword.value = _watch(keyword.value)
        case ast.Name() | ast.Attribute() | ast.Subscript() | ast.Await() | ast.NamedExpr():
            pass
        case ast.IfExp() | ast.ListComp() | ast.SetComp() | ast.DictComp() | ast.JoinedStr():
            pass
        case _:
            return node
    record = ast.Call(ast.Name(CURRENT, ast.Load()), [ast.Constant(text), node], [])
    return ast.copy_location(record, node)


def _show(value: object) -> str:
    try:
        return repr(value)
    except Exception:
        return f"<a {type(value).__name__} that cannot be shown>"
