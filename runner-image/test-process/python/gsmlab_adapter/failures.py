"""Tells the runner why a test has failed."""

from __future__ import annotations

import inspect
import traceback
from typing import TypeVar

from .asserts import EXPLANATION
from .channel import Error, connection
from .reporting import is_in_suite, message_of
from .support import Facade

Value = TypeVar("Value")


class LostCheck(Error):
    """A check that has never run, or that could not fail."""

    def __init__(self, message: str) -> None:
        super().__init__(message, "LostCheck")


def report(error: BaseException) -> None:
    trace = traceback.TracebackException.from_exception(error)
    trace.stack[:] = [frame for frame in trace.stack if is_in_suite(frame.filename)]
    kind = error.kind if isinstance(error, Error) else type(error).__name__
    explanation = getattr(error, EXPLANATION, "")
    message = message_of(error) or kind
    if isinstance(error, ImportError) and (error.name or "").startswith("osmo_gsm_tester"):
        message = f"gsmlab does not support this import: {message}"
    connection().greeting["report"].call(
        "fail", kind, message, "".join(trace.format()) + explanation
    )


def judged(value: Value) -> Value:
    """Returns a condition's value, unless that is true whatever the network does."""
    if inspect.ismethod(value) and isinstance(value.__self__, Facade):
        raise LostCheck(f"The method {value.__name__} is always true. Is its call missing?")
    if inspect.iscoroutine(value):
        value.close()
        raise LostCheck(f"The coroutine {value.__name__} is always true. Is an await missing?")
    if inspect.isgenerator(value):
        raise LostCheck("A generator is always true. Is all(…) missing?")
    return value
