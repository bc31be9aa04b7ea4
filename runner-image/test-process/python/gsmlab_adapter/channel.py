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
CHUNK_BYTES = 2**20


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
        self._socket = socket.socket(fileno=DESCRIPTOR)
        self._socket.setblocking(True)
        self._input = b""
        self._turn = threading.Condition()
        self._is_reading = False
        self._replies: dict[int, Any] = {}
        self.calls = 0
        self.has_failed = False
        self.greeting = self._receive()
        if self.greeting["version"] != PROTOCOL_VERSION:
            raise Error(f"The runner speaks protocol {self.greeting['version']}")

    def call(self, target: Remote, method: str, args: tuple[object, ...]) -> Any:
        with self._turn:
            self.calls += 1
            self.has_failed |= method == "fail"
            request = {"id": self.calls, "target": target.ref, "method": method, "args": args}
            self._socket.sendall(json.dumps(request, default=_encode).encode() + b"\n")
            reply = self._await_reply(self.calls)
        error = reply.get("error")
        if error is None:
            return reply["result"]
        if error["type"] == "Timeout":
            raise Timeout(error["message"])
        raise Error(error["message"], error["type"], error.get("status"))

    def _await_reply(self, number: int) -> Any:
        """One thread reads for all, so that a long wait holds up no other thread's calls."""
        while number not in self._replies:
            if self._is_reading:
                self._turn.wait()
                continue
            self._is_reading = True
            self._turn.release()
            try:
                reply = self._receive()
            finally:
                self._turn.acquire()
                self._is_reading = False
                self._turn.notify_all()
            self._replies[reply["id"]] = reply
        return self._replies.pop(number)

    def _receive(self) -> Any:
        while b"\n" not in self._input:
            chunk = self._socket.recv(CHUNK_BYTES)
            if not chunk:
                raise SystemExit("The runner has gone")
            self._input += chunk
        line, _, self._input = self._input.partition(b"\n")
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
