from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from .channel import Timeout, connection
from .failures import judged

FASTEST_STEP = 0.1
BURST_SECONDS = 0.02


def wait_no_raise(
    condition: Callable[..., object],
    *args: Any,
    timeout: float = 300,
    timestep: float = 1,
    **kwargs: Any,
) -> bool:
    """Asks again after each event in the lab, and otherwise after `timestep`."""
    deadline = time.monotonic() + timeout
    report = connection().greeting["report"]
    events = report.call("nextEvent", 0, 0)
    while not judged(condition(*args, **kwargs)):
        left = deadline - time.monotonic()
        if left <= 0:
            return False
        step = min(max(timestep, FASTEST_STEP), left)
        # Events come in bursts, such as the lines of a log.
        time.sleep(min(step, BURST_SECONDS))
        events = report.call("nextEvent", events, max(step - BURST_SECONDS, 0) * 1000)
    return True


def wait(
    condition: Callable[..., object],
    *args: Any,
    timeout: float = 300,
    timestep: float = 1,
    **kwargs: Any,
) -> None:
    if not wait_no_raise(condition, *args, timeout=timeout, timestep=timestep, **kwargs):
        name = getattr(condition, "__qualname__", repr(condition))
        raise Timeout(f"Waited {timeout} s for {name}({', '.join(map(repr, args))})")


def sleep(seconds: float) -> None:
    time.sleep(seconds)


def poll() -> None:
    """There is nothing to do: the runner supervises and serves events all the time."""
