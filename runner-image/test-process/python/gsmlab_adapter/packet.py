"""Commands that run through a modem's context, or behind the GGSN."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .channel import Error, Remote
from .support import Facade

# The context whose data plane was set up last, by the name of its modem's namespace.
namespaces: dict[str, Remote] = {}


class Command(Facade):
    def __init__(self, host: Remote, argv: Sequence[object], timeout: float = 300) -> None:
        self._host = host
        self._argv = [str(word) for word in argv]
        self._timeout = timeout
        self._job: Remote | None = None
        self._ending: dict[str, Any] = {}

    def __repr__(self) -> str:
        return " ".join(self._argv)

    @property
    def result(self) -> int | None:
        return self._ending.get("status")

    def launch(self) -> None:
        self._job = self._host.call("spawn", self._argv)

    def is_running(self) -> bool:
        return self._job is not None and bool(self._job.call("isRunning"))

    def wait(self, timeout: float | None = None) -> None:
        self._wait(timeout, may_fail=True)

    def launch_sync(self, raise_nonsuccess: bool = True) -> int | None:
        self.launch()
        self._wait(None, may_fail=not raise_nonsuccess)
        return self.result

    def terminate(self) -> None:
        if self._job is not None:
            self._ending = self._job.call("stop")

    def get_stdout(self) -> str:
        return str(self._ending.get("stdout", ""))

    def get_stderr(self) -> str:
        return str(self._ending.get("stderr", ""))

    def _wait(self, timeout: float | None, may_fail: bool) -> None:
        if self._job is None:
            raise Error(f"{self} has not been launched", "UsageError")
        limit = 1000 * (self._timeout if timeout is None else timeout)
        self._ending = self._job.call("wait", {"timeoutMs": limit, "mayFail": may_fail})


def context_in(netns: str | None) -> Remote:
    if netns is None:
        raise Error("Without a modem's netns, no packet would cross the air", "UsageError")
    if netns not in namespaces:
        raise Error(f"{netns} has no context: call setup_context_data_plane first", "UsageError")
    return namespaces[netns]
