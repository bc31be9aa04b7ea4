from __future__ import annotations

import json
from typing import Any

from .channel import Error, Remote
from .packet import Command, context_in
from .reporting import log
from .support import Facade

Report = dict[str, Any]
DEFAULT_SECONDS = 60
OVERHEAD_SECONDS = 120


class Iperf3Server(Facade):
    DEFAULT_SRV_PORT = 5003

    def __init__(self, internet: Remote, address: str) -> None:
        self._internet = internet
        self._address = address
        self._port = self.DEFAULT_SRV_PORT
        self._process: Command | None = None

    def __repr__(self) -> str:
        return f"{self._address}:{self._port}"

    def set_port(self, port: int) -> None:
        self._port = int(port)

    def port(self) -> int:
        return self._port

    def addr(self) -> str:
        return self._address

    def start(self) -> None:
        argv = ["iperf3", "-s", "-J", "-B", self._address, "-p", self._port]
        self._process = Command(self._internet, argv)
        self._process.launch()

    def stop(self) -> None:
        if self._process:
            self._process.terminate()

    def running(self) -> bool:
        return self._process is not None and self._process.is_running()

    def create_client(self) -> Iperf3Client:
        return Iperf3Client(self, self._internet.call("iperf3Settings"))

    def get_results(self) -> Report:
        return _first_report(self._process, f"the iperf3 server {self}")

    def get_received_mbps(self, client_was_udp: bool = False) -> float:
        return _received_mbps(self.get_results(), client_was_udp)

    def print_results(self, client_was_udp: bool = False) -> None:
        _print(f"iperf3 server {self}", self.get_results(), client_was_udp)


class Iperf3Client(Facade):
    DIR_UL, DIR_DL, DIR_BI = "ul", "dl", "bi"
    PROTO_TCP, PROTO_UDP = "tcp", "udp"
    _DIRECTION_FLAGS: dict[str, list[str]] = {DIR_UL: [], DIR_DL: ["-R"], DIR_BI: ["--bidir"]}

    def __init__(self, server: Iperf3Server, settings: dict[str, Any]) -> None:
        self._server = server
        self._settings = settings
        self._seconds = int(settings.get("seconds", DEFAULT_SECONDS))
        self._protocol = str(settings.get("protocol", self.PROTO_TCP))
        self._process: Command | None = None

    def __repr__(self) -> str:
        return repr(self._server)

    def prepare_test_proc(
        self,
        dir: str | None = None,
        netns: str | None = None,
        time_sec: int | None = None,
        proto: str | None = None,
        bitrate: object = 0,
        tos: object = None,
    ) -> Command:
        direction = self._DIRECTION_FLAGS.get(dir or self.DIR_UL)
        self._seconds = int(time_sec or self._seconds)
        self._protocol = proto or self._protocol
        if direction is None or self._protocol not in (self.PROTO_TCP, self.PROTO_UDP):
            expected = "dir is ul, dl or bi, and proto is tcp or udp"
            raise Error(f"iperf3: {expected}; got {dir} and {proto}", "UsageError")
        is_udp = self._protocol == self.PROTO_UDP
        options = {
            "-c": self._server.addr(),
            "-p": self._server.port(),
            "-t": self._seconds,
            "-b": bitrate,
            "-S": tos,
            "-l": (self._settings.get("packetBytes") or None) if is_udp else None,
            "-w": None if is_udp else self._settings.get("windowBytes"),
        }
        given = [word for pair in options.items() if pair[1] is not None for word in pair]
        argv = [
            "iperf3",
            "-J",
            "--repeating-payload",
            *direction,
            *(["-u"] if is_udp else []),
            *given,
        ]
        self._process = Command(context_in(netns), argv, self._seconds + OVERHEAD_SECONDS)
        return self._process

    def proto(self) -> str:
        return self._protocol

    def time_sec(self) -> int:
        return self._seconds

    def get_results(self) -> Report:
        return _first_report(self._process, f"the iperf3 client of {self}")

    def get_received_mbps(self) -> float:
        return _received_mbps(self.get_results(), self._protocol == self.PROTO_UDP)

    def print_results(self) -> None:
        _print(f"iperf3 client of {self}", self.get_results(), self._protocol == self.PROTO_UDP)


def _first_report(process: Command | None, who: str) -> Report:
    """A server that is stopped adds a second one, with an error."""
    try:
        report: Report = json.JSONDecoder().raw_decode(process.get_stdout() if process else "")[0]
    except ValueError:
        why = process.get_stderr().strip() if process else "it has not been started"
        raise Error(f"There is no report from {who}: {why or 'it has not ended'}") from None
    return report


def _received(report: Report, is_udp: bool) -> Report:
    end = report.get("end", {})
    total: Report | None = end.get("sum_received") or (end.get("sum") if is_udp else None)
    if total is None:
        raise Error(f"iperf3 has no totals: {report.get('error', 'its test did not end')}")
    return total


def _received_mbps(report: Report, is_udp: bool) -> float:
    return float(_received(report, is_udp)["bits_per_second"]) / 1e6


def _print(who: str, report: Report, is_udp: bool) -> None:
    total = _received(report, is_udp)
    rate = f"{total['bits_per_second'] / 1000:.1f} kbit/s"
    log(f"{who}: {total['bytes']} bytes received in {total['seconds']:.1f} s, {rate}")
