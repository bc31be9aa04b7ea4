"""A daemon's VTY, counters and log."""

from __future__ import annotations

import builtins
import re
from collections.abc import Iterable

from .channel import Error
from .support import Facade, Proxy


class Vty(Proxy):
    def cmd(self, line: str) -> list[str]:
        return self.cmds(line)

    def cmds(self, *lines: str) -> list[str]:
        return list(self._remote.call("vtySession", *lines))

    def active_lchans_match(
        self, expected: Iterable[str] = (), not_expected: Iterable[str] = ()
    ) -> bool:
        form = "{bts}-{trx}-{timeslot}-{subslot} {timeslotType} {state}"
        active = [form.format_map(channel) for channel in self._remote.call("channels")]

        def is_active(prefix: str) -> bool:
            return any(channel.startswith(prefix) for channel in active)

        return all(map(is_active, expected)) and not any(map(is_active, not_expected))


class Process(Proxy):
    """The runner keeps one log for both of a daemon's output streams."""

    def get_output_mark(self, stream: str) -> int:
        return int(self._remote.call("logMark"))

    def grep_output(self, stream: str, regex: str, since_mark: int = 0) -> list[str]:
        lines = self._remote.call("grepLog", "", since_mark)
        return [line for line in lines if re.search(regex, line)]


class Ctrl(Proxy):
    def _read(self, variable: str) -> int:
        return int(self._remote.call("ctrl", variable))


class CounterValues(Facade):
    def __init__(self, values: dict[builtins.str, int]) -> None:
        self._values = values

    def str(self, skip_zero_vals: bool = True) -> builtins.str:
        shown = {name: n for name, n in self._values.items() if n or not skip_zero_vals}
        return "\n".join(f"{name} = {value}" for name, value in shown.items())

    def __repr__(self) -> builtins.str:
        return self.str()


class RateCounters(CounterValues):
    def __init__(
        self,
        group: str,
        names: str | Iterable[str],
        instances: int | Iterable[int] = 0,
        from_ctrl: Ctrl | None = None,
    ) -> None:
        numbers = [instances] if isinstance(instances, int) else list(instances)
        listed = [names] if isinstance(names, str) else list(names)
        variables = [f"rate_ctr.abs.{group}.{n}.{name}" for n in numbers for name in listed]
        super().__init__(dict.fromkeys(variables, 0))
        self._sources = dict.fromkeys(variables, from_ctrl)
        self._ctrl = from_ctrl
        self.diff = CounterValues({})

    def add(self, other: RateCounters) -> RateCounters:
        self._values.update(other._values)
        self._sources.update(other._sources)
        return self

    def read(self) -> RateCounters:
        before = self._values
        self._values = {variable: self._read(variable) for variable in before}
        self.diff = CounterValues({name: self._values[name] - before[name] for name in before})
        return self

    def changed(self) -> bool:
        """Reads the counters, and tells whether any has moved since they were last read."""
        return any(self.read().diff._values.values())

    def _read(self, variable: str) -> int:
        ctrl = self._sources[variable] or self._ctrl
        if ctrl is None:
            raise Error("RateCounters needs from_ctrl", "UsageError")
        return ctrl._read(variable)
