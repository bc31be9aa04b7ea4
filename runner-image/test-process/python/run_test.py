"""The process of one Python test: `python3 run_test.py FILE`."""

import atexit
import gc
import sys
from pathlib import Path

from gsmlab_adapter import unseen
from gsmlab_adapter.channel import connection
from gsmlab_adapter.failures import LostCheck, report
from gsmlab_adapter.script import Script

A_SCRIPT = "A test is a script that runs from top to bottom"


def main(file: Path) -> int:
    script = Script(file)
    connection()
    unseen.watch()
    # This runs after the test's own handlers, and after the threads that Python waits for.
    atexit.register(review, script)
    try:
        script.run()
    except Exception as error:
        report(error)
        return 1
    return 0


def review(script: Script) -> None:
    if connection().has_failed:
        return
    # A task or coroutine tells that it was forgotten when it is freed.
    script.forget_tasks()
    gc.collect()
    unseen.review()
    if forgotten := script.forgotten_tests():
        report(LostCheck(f"Nothing called {', '.join(forgotten)}. {A_SCRIPT}"))
    elif script.only_defines() and connection().calls == 0:
        if script.is_support():
            connection().greeting["report"].call("skip", "it only defines things")
        else:
            report(LostCheck(f"The file only defines things. {A_SCRIPT}; a module belongs in lib/"))
    elif script.has_checks_that_never_ran() and connection().calls == 0:
        report(LostCheck(f"Nothing called the functions that have the asserts. {A_SCRIPT}"))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
