"""An ESME that sends each SMS back to its sender (SMPP 3.4): echo.py HOST SYSTEM_ID"""

import socket
import struct
import sys

SUBMIT, DELIVER, BIND, RESPONSE = 0x04, 0x05, 0x09, 0x80000000
STORE_AND_FORWARD = 3
link = socket.create_connection((sys.argv[1], 2775))


def send(command, sequence, body):
    link.sendall(struct.pack("!4I", 16 + len(body), command, 0, sequence) + body)


def address(body):
    """Its type, its plan and its digits, and what follows them."""
    end = body.index(0, 2) + 1
    return body[:end], body[end:]


send(BIND, 1, sys.argv[2].encode() + b"\0\0\0\x34\0\0\0")
while header := link.recv(16, socket.MSG_WAITALL):
    length, command, status, sequence = struct.unpack("!4I", header)
    body = link.recv(length - 16, socket.MSG_WAITALL) if length > 16 else b""
    if command == BIND | RESPONSE:
        print(f"refused with {status}" if status else "bound")
    if command == DELIVER:
        send(DELIVER | RESPONSE, sequence, b"\0")
        sender, rest = address(body[body.index(0) + 1 :])
        recipient, rest = address(rest)
        text = rest[10 : 10 + rest[9]]
        print("echoing", text.decode())
        options = bytes([STORE_AND_FORWARD, *bytes(8), len(text)])
        send(SUBMIT, sequence + 1, b"\0" + recipient + sender + options + text)
