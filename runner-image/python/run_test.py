"""The process of one Python test: `python3 run_test.py FILE`."""

import runpy
import sys
import traceback
from pathlib import Path

from gsmlab_adapter.channel import Error
from gsmlab_adapter.names import test
from gsmlab_adapter.reporting import is_in_suite


def main(file: Path) -> int:
    sys.argv = [str(file)]
    sys.path.insert(1, str(file.parent / "lib"))
    try:
        runpy.run_path(str(file), run_name="__main__")
    except Exception as error:
        report(error)
        return 1
    return 0


def report(error: Exception) -> None:
    trace = traceback.TracebackException.from_exception(error)
    trace.stack[:] = [frame for frame in trace.stack if is_in_suite(frame.filename)]
    kind = error.kind if isinstance(error, Error) else type(error).__name__
    # A bare assert has no message but its own line.
    message = str(error) or (trace.stack[-1].line if trace.stack else None) or kind
    if isinstance(error, ImportError) and (error.name or "").startswith("osmo_gsm_tester"):
        message = f"gsmlab does not support this import: {message}"
    test.set_fail(kind, message, "".join(trace.format()))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
