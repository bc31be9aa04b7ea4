"""What needs system calls that Node.js lacks.

    namespace.py hold                  keeps a new network namespace
    namespace.py phone NAME PORT ...   the same, with a tunnel to a software phone's UDP port
    namespace.py modem NAME            the same, with a twin of the node's interface NAME
    namespace.py export NAME           copies the packets of the node's interface to a UDP port
    namespace.py admit NAME...         lets these interfaces forward, and carry 127.0.0.0/8

The first three print "ready", their process id as /proc has it, and "user" if they needed a user
namespace. Each later line is a remark for the report. "export" prints "ready", the port, and the
further arguments with which "phone" makes a twin of that interface.
"""

from __future__ import annotations

import contextlib
import ctypes
import errno
import fcntl
import os
import select
import signal
import socket
import struct
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

CLONE_NEWUSER, CLONE_NEWNET = 0x10000000, 0x40000000
TUNSETIFF, SIOCSIFHWADDR, SIOCGIFMTU, SIOCSIFMTU = 0x400454CA, 0x8924, 0x8921, 0x8922
IFF_TUN, IFF_TAP, IFF_NO_PI = 0x0001, 0x0002, 0x1000
ARPHRD_ETHER = 1
ETH_P_ALL, ETH_P_IP, ETH_P_IPV6 = 0x0003, 0x0800, 0x86DD
RTM_SETLINK, NLM_F_REQUEST_ACK = 19, 5
IFLA_AF_SPEC, IFLA_INET_CONF = 26, 1
FORWARDING, ROUTE_LOCALNET = 1, 26
LARGEST_PACKET = 65535
ETHERNET_MTU = "1500"
# An end that is down or full loses the packet, as a link would.
LINK_LOSSES = {errno.ENETDOWN, errno.EIO, errno.ENOBUFS, errno.ECONNREFUSED, errno.ENXIO}
FIN, SYN, RST = 0x01, 0x02, 0x04
# The second allows for a segment that is lost twice.
SILENCE_SECONDS, REPETITION_SECONDS = 2.0, 8.0


def leave_the_node() -> str:
    unshare = ctypes.CDLL(None, use_errno=True).unshare
    if unshare(CLONE_NEWNET) == 0:
        return ""
    maps = {"setgroups": "deny", "uid_map": f"0 {os.getuid()} 1", "gid_map": f"0 {os.getgid()} 1"}
    if unshare(CLONE_NEWUSER | CLONE_NEWNET) != 0:
        raise OSError(f"no user namespace: {os.strerror(ctypes.get_errno())}")
    # Ubuntu lets the namespace be made, and then forbids this.
    try:
        for name, content in maps.items():
            Path("/proc/self", name).write_text(content)
    except OSError as problem:
        raise OSError(f"no user namespace: {problem}") from problem
    return "user"


def announce(kind: str) -> None:
    print("ready", os.readlink("/proc/self"), kind, flush=True)


def admit(name: str) -> None:
    """By netlink, because a container's /proc/sys is read-only."""

    def attribute(kind: int, value: bytes) -> bytes:
        return struct.pack("HH", 4 + len(value), kind) + value

    settings = b"".join(attribute(key, struct.pack("I", 1)) for key in (FORWARDING, ROUTE_LOCALNET))
    nested = attribute(IFLA_AF_SPEC, attribute(socket.AF_INET, attribute(IFLA_INET_CONF, settings)))
    body = struct.pack("BxHiII", 0, 0, socket.if_nametoindex(name), 0, 0) + nested
    with socket.socket(socket.AF_NETLINK, socket.SOCK_RAW) as kernel:
        kernel.send(
            struct.pack("IHHII", 16 + len(body), RTM_SETLINK, NLM_F_REQUEST_ACK, 1, 0) + body
        )
        [error] = struct.unpack_from("i", kernel.recv(LARGEST_PACKET), 16)
    if error:
        raise OSError(-error, os.strerror(-error), name)


class TcpWatch:
    """The kernel repeats a lost segment in real time. So when an open connection falls silent, the
    fast clock is held to real speed for as long as that may take."""

    def __init__(self) -> None:
        self.clock = os.environ.get("GSMLAB_CLOCK")
        self.connections: set[frozenset[bytes]] = set()
        self.is_stirring = False
        self.hold: int | None = None

    def patience(self) -> float | None:
        if not self.is_stirring:
            return None
        return SILENCE_SECONDS if self.hold is None else REPETITION_SECONDS

    def note(self, packet: bytes) -> bytes:
        if not self.clock or len(packet) < 40:
            return packet
        is_ipv4 = packet[0] >> 4 == 4
        protocol, start = (packet[9], 4 * (packet[0] & 15)) if is_ipv4 else (packet[6], 40)
        if protocol != socket.IPPROTO_TCP or len(packet) < start + 20:
            return packet
        ports = frozenset((packet[start : start + 2], packet[start + 2 : start + 4]))
        if packet[start + 13] & SYN:
            self.connections.add(ports)
        elif packet[start + 13] & (FIN | RST):
            self.connections.discard(ports)
        self.is_stirring = bool(self.connections)
        self.release()
        return packet

    def note_silence(self) -> None:
        if self.hold is None:
            self.hold = os.open(f"{self.clock}/real-speed", os.O_WRONLY)
        else:
            self.is_stirring = False
            self.release()

    def release(self) -> None:
        if self.hold is not None:
            os.close(self.hold)
        self.hold = None


def mtu_of(name: str, request: int = SIOCGIFMTU, mtu: int = 0) -> int:
    with socket.socket(type=socket.SOCK_DGRAM) as any_socket:
        answer = fcntl.ioctl(any_socket, request, struct.pack("16si20x", name.encode(), mtu))
    return int(struct.unpack_from("i", answer, 16)[0])


def relay(
    name: str, mac: bytes, mtu: int, outer: socket.socket, send: Callable[[bytes], object]
) -> NoReturn:
    kind = leave_the_node()
    inner = os.open("/dev/net/tun", os.O_RDWR)
    flags = IFF_NO_PI | (IFF_TAP if mac else IFF_TUN)
    fcntl.ioctl(inner, TUNSETIFF, struct.pack("16sH22x", name.encode(), flags))
    if mac:
        fcntl.ioctl(inner, SIOCSIFHWADDR, struct.pack("16sH22s", name.encode(), ARPHRD_ETHER, mac))
    mtu_of(name, SIOCSIFMTU, mtu)
    admit(name)
    announce(kind)
    told = set(LINK_LOSSES)
    tcp = TcpWatch()
    while True:
        readable = select.select([inner, outer], [], [], tcp.patience())[0]
        if not readable:
            tcp.note_silence()
        for ready in readable:
            try:
                if ready is not outer:
                    send(tcp.note(os.read(inner, LARGEST_PACKET)))
                    continue
                packet, source = outer.recvfrom(LARGEST_PACKET)
                if outer.family != socket.AF_PACKET or source[2] != socket.PACKET_OUTGOING:
                    os.write(inner, tcp.note(packet))
            except OSError as problem:
                # The test has deleted the interface. The namespace must stay.
                if problem.errno == errno.EBADFD:
                    signal.pause()
                if problem.errno and problem.errno not in told:
                    told.add(problem.errno)
                    print(f"{name} has lost packets: {problem.strerror}", flush=True)


def phone(name: str, port: str, mtu: str = ETHERNET_MTU, mac: str = "") -> NoReturn:
    outer = socket.socket(type=socket.SOCK_DGRAM)
    outer.connect(("127.0.0.1", int(port)))
    # The phone answers whoever has last sent to it.
    outer.send(b"")
    relay(name, bytes.fromhex(mac), int(mtu), outer, outer.send)


def tap(name: str) -> tuple[bytes, int, socket.socket, Callable[[bytes], object]]:
    """What `relay` needs of an interface of the node."""
    if name not in dict(socket.if_nameindex()).values():
        raise OSError(f"ofono names the interface {name}, which the node does not have")
    outer = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
    outer.bind((name, ETH_P_ALL))
    *_, hardware, mac = outer.getsockname()
    # ofono lowers it for a QMI modem, and the kernel refuses to send a longer packet.
    mtu = mtu_of(name)
    if hardware == ARPHRD_ETHER:
        return mac, mtu, outer, outer.send
    # Without a link header, the driver must be told the protocol.
    protocols = {4: ETH_P_IP, 6: ETH_P_IPV6}
    return b"", mtu, outer, lambda ip: outer.sendto(ip, (name, protocols.get(ip[0] >> 4, 0)))


def export(name: str) -> NoReturn:
    mac, mtu, outer, send = tap(name)
    link = socket.socket(type=socket.SOCK_DGRAM)
    link.bind(("127.0.0.1", 0))
    print(f"ready {link.getsockname()[1]} {mtu} {mac.hex()}".strip(), flush=True)
    # The first to send is the only one that is heard.
    link.connect(link.recvfrom(LARGEST_PACKET)[1])
    while True:
        for ready in select.select([link, outer], [], [])[0]:
            with contextlib.suppress(OSError):
                packet, source = ready.recvfrom(LARGEST_PACKET)
                if ready is link and packet:
                    send(packet)
                elif ready is outer and source[2] != socket.PACKET_OUTGOING:
                    link.send(packet)


def main(command: str, *arguments: str) -> None:
    if command == "hold":
        announce(leave_the_node())
        signal.pause()
    elif command == "phone":
        phone(*arguments)
    elif command == "modem":
        relay(arguments[0], *tap(*arguments))
    elif command == "export":
        export(*arguments)
    else:
        for name in arguments:
            admit(name)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except OSError as problem:
        sys.exit(str(problem))
