"""Makes a name that gsmlab does not have say so."""

from __future__ import annotations

from typing import Any

from .channel import Remote


class Unsupported(AttributeError):
    def __init__(self, name: str, known: list[str]) -> None:
        public = ", ".join(each for each in sorted(known) if not each.startswith("_"))
        super().__init__(f"gsmlab does not support {name}. It supports: {public}")


class Facade:
    """An object under the names that osmo-gsm-tester gave it."""

    def name(self) -> str:
        is_described = type(self).__repr__ is not object.__repr__
        return repr(self).strip() if is_described else type(self).__name__

    def __getattr__(self, name: str) -> Any:
        raise Unsupported(f"{type(self).__name__}.{name}", dir(self))


class Proxy(Facade):
    """A facade for one of the runner's objects."""

    def __init__(self, remote: Remote) -> None:
        self._remote = remote

    def __repr__(self) -> str:
        fields = self._remote.fields
        return str(fields.get("label") or f"{type(self).__name__} {fields.get('address', '')}")
