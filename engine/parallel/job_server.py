"""A process that runs pickled jobs for its parent, one at a time, so that long work can be killed and holds no lock.

A job is a callable that takes `progress`. It arrives on stdin; ("progress", (share, doing)) and at last ("answer",
value) or ("error", exception) go back on stdout.
"""

import os
import pickle
import signal
import sys
import time
import traceback

from ..core.errors import InputError
from ..plugins.aliases import answer_to_both_names


def serve() -> None:
    answer_to_both_names()
    if sys.platform != "win32":
        os.nice(10)  # Quick redraws come first.
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # End quietly with the parent.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with os.fdopen(os.dup(1), "wb") as parent, os.fdopen(0, "rb") as jobs:
        os.dup2(2, 1)  # Whatever a solver prints must stay out of the messages.
        last = 0.0

        def send(kind: str, content: object) -> None:
            parent.write(pickle.dumps((kind, content)))
            parent.flush()

        def progress(share: float, doing: str) -> None:
            nonlocal last
            if time.monotonic() - last > 0.1:
                last = time.monotonic()
                send("progress", (share, doing))

        while jobs.peek(1):
            try:
                send("answer", pickle.load(jobs)(progress=progress))
            except InputError as error:
                send("error", error)
            except Exception:  # noqa: BLE001 - the parent raises it
                send("error", RuntimeError(traceback.format_exc()))


if __name__ == "__main__":
    serve()
