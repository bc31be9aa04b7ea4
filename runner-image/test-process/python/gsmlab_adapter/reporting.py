from __future__ import annotations

import builtins
import contextlib
import sys
import traceback
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from .asserts import EXPLANATION
from .channel import connection
from .support import Proxy

PRINT_OPTIONS = {"sep", "end", "file", "flush"}


def log(*words: object, **values: Any) -> None:
    """Also serves as `print`, which in osmo-gsm-tester takes named values too."""
    options = {name: values.pop(name) for name in PRINT_OPTIONS & values.keys()}
    builtins.print(*words, *(f"{name}={value!r}" for name, value in values.items()), **options)


def dbg(*words: object, **values: Any) -> None:
    log("DBG:", *words, **values)


def err(*words: object, **values: Any) -> None:
    log("ERR:", *words, **values)


def prompt(*words: object, **values: object) -> str:
    question = " ".join([*map(str, words), *(f"{name}={value}" for name, value in values.items())])
    return str(connection().greeting["report"].call("prompt", question))


class Test(Proxy):
    def name(self) -> str:
        return Path(sys.argv[0]).name

    def set_fail(self, fail_type: object, fail_message: object, detail: str | None = None) -> None:
        # The first frames are the adapter's own, and the last one is this.
        stack = [frame for frame in traceback.extract_stack() if is_in_suite(frame.filename)]
        where = detail or "".join(traceback.format_list(stack))
        self._remote.call("fail", str(fail_type), str(fail_message), where)

    def set_kpis(self, kpis: Mapping[str, object]) -> None:
        for name, value in kpis.items():
            if isinstance(value, Mapping):
                self.set_kpis({f"{name}.{key}": inner for key, inner in value.items()})
            else:
                is_number = type(value) is int or (type(value) is float and value - value == 0)
                self._remote.call("kpi", str(name), value if is_number else str(value))

    def set_report_stdout(self, text: str) -> None:
        self._remote.call("setOutput", str(text))

    @contextlib.contextmanager
    def report_fragment(self, name: str) -> Iterator[None]:
        step = self._remote.call("beginStep", str(name))
        try:
            yield
        except BaseException as error:
            self._remote.call("endStep", step, "failed", message_of(error))
            raise
        self._remote.call("endStep", step, "passed")


def message_of(error: BaseException) -> str:
    trace = traceback.TracebackException.from_exception(error)
    lines = [frame.line for frame in trace.stack if is_in_suite(frame.filename)]
    # The first is str(error), unless that fails too.
    return str(trace) or getattr(error, EXPLANATION, "") or (lines and lines[-1]) or ""


def is_in_suite(file: str) -> bool:
    return not (file.startswith("<") or "gsmlab_adapter" in file or file.endswith("/run_test.py"))
