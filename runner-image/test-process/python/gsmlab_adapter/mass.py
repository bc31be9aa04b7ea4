"""The driver for many phones, which starts them one after another and times their registration."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from datetime import timedelta

from .channel import Error, connection
from .modem import Modem
from .reporting import Test, log
from .support import Facade

START_SECONDS = 60
TEST_SECONDS = 120
POLL_SECONDS = 0.1


@dataclass
class Result:
    modem: Modem
    started: float
    latency: float | None = None


@dataclass(frozen=True)
class Stats:
    num_attempted: int
    num_completed: int
    min_latency: float | None
    max_latency: float | None


class LocationUpdateTest(Facade):
    def __init__(self, results: list[Result]) -> None:
        self._results = results

    def get_stats(self) -> Stats:
        latencies = [each.latency for each in self._results if each.latency is not None]
        least, most = min(latencies, default=None), max(latencies, default=None)
        return Stats(len(self._results), len(latencies), least, most)

    def lus_less_than(self, delay: timedelta) -> list[Result]:
        limit = delay.total_seconds()
        return [each for each in self._results if each.latency is not None and each.latency < limit]


class MsDriver(Facade):
    def __init__(self) -> None:
        self._modems: list[Modem] = []
        self._results: list[Result] = []

    def subscriber_add(self, modem: Modem) -> None:
        self._modems.append(modem)

    def add_test(self, name: str) -> LocationUpdateTest:
        if name != "ul_test":
            raise Error(f"gsmlab does not support the mass test {name!r}, only 'ul_test'")
        return LocationUpdateTest(self._results)

    def run_test(self) -> None:
        began = time.monotonic()
        self._results.clear()
        while (elapsed := time.monotonic() - began) < TEST_SECONDS:
            due = math.ceil(len(self._modems) * _s_curve(elapsed / START_SECONDS))
            while len(self._results) < due:
                modem = self._modems[len(self._results)]
                self._results.append(Result(modem, time.monotonic()))
                modem.connect()
            waiting = [each for each in self._results if each.latency is None]
            if not waiting and len(self._results) == len(self._modems):
                break
            for each in waiting:
                if each.modem.is_registered():
                    each.latency = time.monotonic() - each.started
            time.sleep(POLL_SECONDS)
        stats = vars(LocationUpdateTest(self._results).get_stats())
        kpis = {name: round(value, 3) for name, value in stats.items() if value is not None}
        Test(connection().greeting["report"]).set_kpis(kpis)

    def print_stats(self) -> None:
        log(**vars(LocationUpdateTest(self._results).get_stats()))


def _s_curve(progress: float) -> float:
    """The share of the phones that has started: slowly at first and at last."""
    x = min(progress, 1)
    return x * x * (3 - 2 * x)
