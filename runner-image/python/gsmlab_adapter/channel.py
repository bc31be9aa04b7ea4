"""The test's end of the runner's protocol, which rpc/protocol.ts describes."""

from __future__ import annotations

import functools
import json
import socket
import threading
from dataclasses import dataclass
from typing import Any

PROTOCOL_VERSION = 1
DESCRIPTOR = 3


class Error(Exception):
    """The runner could not do what the test asked for."""

    def __init__(self, message: str, kind: str = "Error", status: int | None = None) -> None:
        super().__init__(message)
        self.kind = kind
        self.status = status


class Timeout(Error):
    def __init__(self, message: str = "Timeout") -> None:
        super().__init__(message, "Timeout")


@dataclass(frozen=True)
class Remote:
    """One of the runner's objects."""

    ref: int
    fields: dict[str, Any]

    def call(self, method: str, *args: object) -> Any:
        return connection().call(self, method, args)


class Connection:
    def __init__(self) -> None:
        channel = socket.socket(fileno=DESCRIPTOR)
        channel.setblocking(True)
        self._stream = channel.makefile("rwb")
        self._lock = threading.Lock()
        self.calls = 0
        self.has_failed = False
        self.greeting = self._receive()
        if self.greeting["version"] != PROTOCOL_VERSION:
            raise Error(f"The runner speaks protocol {self.greeting['version']}")

    def call(self, target: Remote, method: str, args: tuple[object, ...]) -> Any:
        with self._lock:
            self.calls += 1
            self.has_failed |= method == "fail"
            request = {"id": self.calls, "target": target.ref, "method": method, "args": args}
            self._stream.write(json.dumps(request, default=_encode).encode() + b"\n")
            self._stream.flush()
            reply = self._receive()
            # The reply to a call that a signal handler interrupted may still be on its way.
            while reply["id"] != self.calls:
                reply = self._receive()
        error = reply.get("error")
        if error is None:
            return reply["result"]
        if error["type"] == "Timeout":
            raise Timeout(error["message"])
        raise Error(error["message"], error["type"], error.get("status"))

    def _receive(self) -> Any:
        line = self._stream.readline()
        if not line:
            raise SystemExit("The runner has gone")
        return json.loads(line, object_hook=_decode)


@functools.cache
def connection() -> Connection:
    return Connection()


def _decode(value: dict[str, Any]) -> object:
    return Remote(value["$ref"], value["fields"]) if "$ref" in value else value


def _encode(value: object) -> object:
    remote = getattr(value, "_remote", value)
    if isinstance(remote, Remote):
        return {"$ref": remote.ref}
    raise TypeError(f"{value!r} cannot be passed to the runner")
