"""Calls functions of Debian's libosmocore. Reads a JSON list of [name, *arguments].

An argument is a number, or a buffer in hexadecimal. For each call it prints the return value,
and the arguments as the function left them.
"""

import ctypes
import json
import sys

NAMES = ("libosmocodec.so.0", "libosmocoding.so.0", "libosmogsm.so.18")
LIBRARIES = [ctypes.CDLL(name) for name in NAMES]


def call(name, *given):
    function = next(getattr(library, name) for library in LIBRARIES if hasattr(library, name))
    held = [bytearray.fromhex(each) if isinstance(each, str) else each for each in given]
    status = function(
        *(
            each if isinstance(each, int) else (ctypes.c_char * len(each)).from_buffer(each)
            for each in held
        )
    )
    return [status, *(each if isinstance(each, int) else each.hex() for each in held)]


json.dump([call(*each) for each in json.load(sys.stdin)], sys.stdout)
