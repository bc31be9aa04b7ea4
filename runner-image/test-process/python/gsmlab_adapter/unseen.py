"""Failures outside the script's main flow, which Python would only print, or not even that."""

from __future__ import annotations

import importlib.abc
import importlib.machinery
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any

from .failures import LostCheck, report

# Errors that wait in an object for somebody to ask, by that object.
_unread: dict[int, tuple[object, BaseException]] = {}
_processes: list[Any] = []


def watch() -> None:
    threading.excepthook = lambda hook: _report(hook.exc_value)
    sys.unraisablehook = _on_unraisable
    # A warning that is an error becomes unraisable in the coroutine's finalizer.
    warnings.filterwarnings("error", "coroutine .* was never awaited", RuntimeWarning)
    sys.meta_path.insert(0, _Patcher())


def review() -> None:
    """Reports what nobody has looked at by the end of the test."""
    for _, error in _unread.values():
        report(error)
    for process in _processes:
        if process._popen is not None and process._popen.poll() == 1:
            report(LostCheck(f"{process.name} has failed; the test's log has its traceback"))


def _report(error: BaseException | None) -> None:
    if isinstance(error, Exception):
        report(error)


def _on_unraisable(hook: Any) -> None:
    sys.__unraisablehook__(hook)
    if isinstance(hook.exc_value, RuntimeWarning):
        report(LostCheck(str(hook.exc_value)))
    # Finalizers of libraries fail for many harmless reasons.
    elif isinstance(hook.exc_value, AssertionError) or "atexit" in (hook.err_msg or ""):
        _report(hook.exc_value)


def _before(owner: type, method: str, action: Callable[..., object]) -> None:
    original = getattr(owner, method)

    def patched(*args: Any, **kwargs: Any) -> Any:
        action(*args, **kwargs)
        return original(*args, **kwargs)

    setattr(owner, method, patched)


def _hold(holder: object, error: object) -> None:
    if isinstance(error, Exception):
        _unread[id(holder)] = (holder, error)


def _read(holder: object, *_args: object, **_kwargs: object) -> None:
    _unread.pop(id(holder), None)


def _after(owner: type, method: str, action: Callable[[object], object]) -> None:
    original = getattr(owner, method)

    def patched(self: object, *args: Any, **kwargs: Any) -> Any:
        try:
            return original(self, *args, **kwargs)
        finally:
            action(self)

    setattr(owner, method, patched)


def _patch_futures(module: Any) -> None:
    _before(module.Future, "set_exception", _hold)
    _after(module.Future, "result", _read)
    _after(module.Future, "exception", _read)


def _patch_pool(module: Any) -> None:
    for result in (module.ApplyResult, module.MapResult):
        _before(result, "_set", lambda self, _, pair: _hold(self, None if pair[0] else pair[1]))
    _after(module.ApplyResult, "get", _read)


def _patch_process(module: Any) -> None:
    exitcode = module.BaseProcess.exitcode

    def read_exitcode(process: Any) -> object:
        code = exitcode.fget(process)
        if code is not None and process in _processes:
            _processes.remove(process)
        return code

    _before(module.BaseProcess, "start", _processes.append)
    module.BaseProcess.exitcode = property(read_exitcode)


def _patch_event_loop(module: Any) -> None:
    def handle(_loop: object, context: dict[str, Any]) -> None:
        _report(context.get("exception"))

    _before(module.BaseEventLoop, "default_exception_handler", handle)


def _patch_runners(module: Any) -> None:
    def find_dropped(loop: Any) -> None:
        for task in module.tasks.all_tasks(loop):
            code = getattr(task.get_coro(), "cr_code", None)
            # The check of each `assert` in a suite's code; a task without one may run for ever.
            if code and "__gsmlab_judged__" in code.co_names and not task.cancelling():
                report(LostCheck(f"The task {code.co_name} had not ended. Is an await missing?"))

    _before(module, "_cancel_all_tasks", find_dropped)


def _patch_unittest(module: Any) -> None:
    for method in ("addFailure", "addError"):
        _before(module.TestResult, method, lambda _self, _test, info: _report(info[1]))
    _before(module.TestResult, "addSubTest", lambda *args: _report(args[3] and args[3][1]))


_PATCHES: dict[str, Callable[[Any], None]] = {
    "asyncio.base_events": _patch_event_loop,
    "asyncio.runners": _patch_runners,
    "concurrent.futures._base": _patch_futures,
    "multiprocessing.pool": _patch_pool,
    "multiprocessing.process": _patch_process,
    "unittest.result": _patch_unittest,
}


class _PatchingLoader(importlib.machinery.SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _PATCHES[self.name](module)


class _Patcher(importlib.abc.MetaPathFinder):
    """Patches these modules when a test imports them. Importing them all would slow every test."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> importlib.machinery.ModuleSpec | None:
        spec = importlib.machinery.PathFinder.find_spec(name, path) if name in _PATCHES else None
        if spec and spec.origin:
            spec.loader = _PatchingLoader(name, spec.origin)
        return spec
