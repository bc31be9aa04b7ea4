"""Opens a socket that keeps message boundaries, which Node.js cannot.

    message-socket.py unix PATH | sctp HOST PORT

Descriptor 3 has its messages, both ways, each behind two octets of length.
"""

import os
import select
import socket
import sys


def connect(kind: str, place: str, port: str = "") -> socket.socket:
    if kind == "unix":
        # A socket's path has room for few characters.
        os.chdir(os.path.dirname(place) or ".")
        peer = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        peer.connect(os.path.basename(place))
    else:
        peer = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_SCTP)
        peer.bind((place, 0))
        peer.connect((place, int(port)))
    return peer


def serve(peer: socket.socket, runner: socket.socket) -> None:
    while True:
        if runner in select.select([peer, runner], [], [])[0]:
            length = int.from_bytes(runner.recv(2, socket.MSG_WAITALL), "big")
            if not length:
                return
            peer.sendmsg([runner.recv(length, socket.MSG_WAITALL)])
        else:
            message = peer.recvmsg(0xFFFF)[0]
            if not message:
                return
            runner.sendall(len(message).to_bytes(2, "big") + message)


try:
    connection = connect(*sys.argv[1:])
    print("ready", flush=True)
    serve(connection, socket.socket(fileno=3))
except OSError as error:
    sys.exit(error.strerror)
