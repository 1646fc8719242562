"""The child process that works on a store for `_apart`.

Each line that it prints is a `Message`, unless it runs the command, which has the output to itself.
"""

import base64
import contextlib
import json
import os
import queue
import signal
import sys
import threading

from . import _native
from ._apart import STOP
from ._messages import Kind, Message


def main(operation: str, *arguments: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    lines: queue.SimpleQueue[str] = queue.SimpleQueue()
    if operation != "draw":
        threading.Thread(target=_listen, args=[lines], daemon=True).start()
    if operation == "command":
        os._exit(_command(int(arguments[0]), list(arguments[1:])))

    def answer(question: str) -> str:
        _say(Message(Kind.QUESTION, question))
        if not (line := lines.get()):
            lines.put(line)
            raise EOFError
        return line

    try:
        if operation == "draw":
            _say(Message(Kind.RESULT, json.dumps(_native.draw_stored(*arguments))))
        else:
            problem = _native.Problem.from_bytes(base64.b64decode(lines.get()))
            ending, error = _native.solve(problem, lines.get(), arguments[0], answer)
            if isinstance(error, ValueError):
                raise error
            _say(Message(Kind.RESULT, ending))
    except (ValueError, RuntimeError) as error:
        _say(Message.of_error(error))
    # An orderly exit would wait for the lock on standard input, which the listener holds.
    os._exit(0)


def _command(descriptor: int, arguments: list[str]) -> int:
    """Gives the exit code. A failure goes to the file with this `descriptor`."""
    os.set_inheritable(descriptor, False)
    try:
        return _native.main(_native.__file__, arguments, announce=False)
    except (ValueError, RuntimeError) as error:
        with open(descriptor, "w", encoding="utf-8") as failure:
            failure.write(Message.of_error(error).line())
        return 1


def _listen(lines: "queue.SimpleQueue[str]") -> None:
    """Passes the parent's lines on until it says to stop, or dies. The signal then saves the work."""
    for line in sys.stdin.buffer:
        if not line.endswith(b"\n") or STOP.encode() in line:
            break
        lines.put(line[:-1].decode())
    os.kill(os.getpid(), signal.SIGTERM)
    lines.put("")


def _say(message: Message) -> None:
    with contextlib.suppress(BrokenPipeError):
        sys.stdout.buffer.write(message.line().encode())
        sys.stdout.buffer.flush()
