"""Runs a test file as a script, and finds the checks in it that have never run."""

from __future__ import annotations

import ast
import builtins
import importlib.machinery
import importlib.util
import inspect
import re
import sys
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from .asserts import WITNESS, Witness, witnessed
from .failures import LostCheck, judged

Function = ast.FunctionDef | ast.AsyncFunctionDef
DEFINITIONS = (ast.Import, ast.ImportFrom, ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)

_entered: set[tuple[str, int]] = set()


class _Instrument(ast.NodeTransformer):
    """Makes each function record that it was entered, and each assert look at its value."""

    def __init__(self, file: str, source: str) -> None:
        self._file = file
        # The columns of a node count bytes of UTF-8.
        self._lines = source.encode().splitlines()

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        if isinstance(node.test, ast.Tuple) and node.test.elts:
            where = f"{self._file}, line {node.lineno}"
            raise LostCheck(f"{where}: this assert is always true. Remove its parentheses")
        statement = witnessed(node, self._lines)
        node.test = _call("__gsmlab_judged__", node.test, like=node.test)
        return statement

    def visit_FunctionDef(self, node: Function) -> ast.AST:
        self.generic_visit(node)
        place = ast.Constant((self._file, node.lineno))
        mark = ast.copy_location(ast.Expr(_call("__gsmlab_entered__", place, like=node)), node)
        node.body.insert(int(ast.get_docstring(node) is not None), mark)
        return node

    visit_AsyncFunctionDef = visit_FunctionDef


def _call(name: str, argument: ast.expr, like: ast.AST) -> ast.expr:
    return ast.copy_location(ast.Call(ast.Name(name, ast.Load()), [argument], []), like)


def _compile(source: bytes, file: str) -> CodeType:
    tree = ast.parse(source, file)
    tree = _Instrument(file, importlib.util.decode_source(source)).visit(tree)
    code: CodeType = compile(ast.fix_missing_locations(tree), file, "exec", dont_inherit=True)
    return code


class _SuiteLoader(importlib.machinery.SourceFileLoader):
    def get_code(self, name: str) -> CodeType:
        return _compile(self.get_data(self.path), self.path)


class Script:
    def __init__(self, file: Path) -> None:
        self._file = file
        self._source = file.read_bytes()

    def run(self) -> None:
        hooks = {"__gsmlab_judged__": judged, "__gsmlab_entered__": _entered.add, WITNESS: Witness}
        vars(builtins).update(hooks)
        sys.argv = [str(self._file)]
        sys.path.insert(1, str(self._file.parent / "lib"))
        # Last, so that a test named like a module of Python does not hide that.
        sys.path.append(str(self._file.parent))
        sys.path_hooks.insert(0, self._find_in_suite)
        module = sys.modules["__main__"] = ModuleType("__main__")
        module.__file__ = str(self._file)
        exec(_compile(self._source, str(self._file)), vars(module))

    def forget_tasks(self) -> None:
        """Drops the script's variables that hold a coroutine or a task, or a list of them."""
        variables = vars(sys.modules["__main__"])
        for name, value in list(variables.items()):
            if any(map(inspect.isawaitable, value if type(value) is list else [value])):
                del variables[name]

    def forgotten_tests(self) -> list[str]:
        """Functions that pytest or unittest would have called."""
        return [each.name for each in self._never_entered() if each.name.lower().startswith("test")]

    def only_defines(self) -> bool:
        """It has no statement that does anything."""
        return all(
            isinstance(statement, DEFINITIONS)
            or isinstance(statement, (ast.Assign, ast.AnnAssign, ast.Expr))
            and not any(isinstance(node, ast.Call) for node in ast.walk(statement))
            for statement in ast.parse(self._source).body
        )

    def has_checks_that_never_ran(self) -> bool:
        """All its asserts are in functions, and none of its functions was called."""
        tree = ast.parse(self._source)
        inner = {node.lineno for each in self._never_entered() for node in _asserts(each)}
        was_entered = any(file == str(self._file) for file, _ in _entered)
        return bool(inner) and not was_entered and inner == {each.lineno for each in _asserts(tree)}

    def is_support(self) -> bool:
        """A package's or pytest's own file, or one that another file of the suite imports."""
        name = self._file.stem
        imports = re.compile(rf"^\s*(from|import)\s+{re.escape(name)}\b".encode(), re.MULTILINE)
        others = (other for other in self._file.parent.rglob("*.py") if other != self._file)
        return name in ("__init__", "conftest") or any(
            imports.search(other.read_bytes()) for other in others
        )

    def _never_entered(self) -> list[Function]:
        return [
            node
            for node in ast.walk(ast.parse(self._source))
            if isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef))
            and (str(self._file), node.lineno) not in _entered
        ]

    def _find_in_suite(self, folder: str) -> Any:
        if not Path(folder).is_relative_to(self._file.parent):
            raise ImportError("not in the suite")
        return importlib.machinery.FileFinder(folder, (_SuiteLoader, [".py"]))


def _asserts(tree: ast.AST) -> list[ast.Assert]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.Assert)]
