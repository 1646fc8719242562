"""The child process that works on a store for `_apart`.

Each line that it prints begins with `?` for a question, `=` for its result, or `!` for an error.
"""

import contextlib
import json
import os
import queue
import signal
import sys
import threading

from . import _native
from ._apart import STOP


def main(operation: str, *arguments: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    lines: queue.SimpleQueue[str] = queue.SimpleQueue()
    if operation != "draw":
        threading.Thread(target=_listen, args=[lines], daemon=True).start()
    if operation == "command":
        os._exit(_native.main(_native.__file__, list(arguments)))

    def answer(question: str) -> str:
        _say(f"?{question}")
        if not (line := lines.get()):
            lines.put(line)
            raise EOFError
        return line

    try:
        if operation == "draw":
            _say(f"={json.dumps(_native.draw_stored(*arguments))}")
        else:
            problem = _native.Problem.from_json(lines.get())
            ending, error = _native.solve(problem, lines.get(), arguments[0], answer)
            if isinstance(error, ValueError):
                raise error
            _say(f"={ending}")
    except (ValueError, RuntimeError) as error:
        _say(f"!{json.dumps([type(error).__name__, str(error)])}")
    # An orderly exit would wait for the lock on standard input, which the listener holds.
    os._exit(0)


def _listen(lines: "queue.SimpleQueue[str]") -> None:
    """Passes the parent's lines on until it says to stop, or dies. The signal then saves the work."""
    for line in sys.stdin.buffer:
        if not line.endswith(b"\n") or STOP.encode() in line:
            break
        lines.put(line[:-1].decode())
    os.kill(os.getpid(), signal.SIGTERM)
    lines.put("")


def _say(line: str) -> None:
    with contextlib.suppress(BrokenPipeError):
        sys.stdout.buffer.write(f"{line}\n".encode())
        sys.stdout.buffer.flush()
