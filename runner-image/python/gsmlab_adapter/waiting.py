from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from .channel import Timeout
from .failures import judged

FASTEST_STEP = 0.1


def wait_no_raise(
    condition: Callable[..., object],
    *args: Any,
    timeout: float = 300,
    timestep: float = 1,
    **kwargs: Any,
) -> bool:
    deadline = time.monotonic() + timeout
    while not judged(condition(*args, **kwargs)):
        left = deadline - time.monotonic()
        if left <= 0:
            return False
        time.sleep(min(max(timestep, FASTEST_STEP), left))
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
