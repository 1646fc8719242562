"""What the child process that works on a store tells its parent, a line at a time."""

import enum
import json
from typing import NamedTuple


class Kind(enum.IntEnum):
    QUESTION = enum.auto()
    RESULT = enum.auto()
    BAD_INPUT = enum.auto()
    FAILURE = enum.auto()


class Message(NamedTuple):
    kind: Kind
    content: str

    @classmethod
    def of_error(cls, error: ValueError | RuntimeError) -> "Message":
        return cls(Kind.BAD_INPUT if isinstance(error, ValueError) else Kind.FAILURE, str(error))

    @classmethod
    def read(cls, line: str) -> "Message | None":
        """None if the line holds none, as when the child has died in the middle of it."""
        try:
            kind, content = json.loads(line)
            return cls(Kind(kind), content)
        except (TypeError, ValueError):
            return None

    def line(self) -> str:
        return json.dumps(self) + "\n"

    def raise_if_error(self) -> None:
        if self.kind is Kind.BAD_INPUT:
            raise ValueError(self.content)
        if self.kind is Kind.FAILURE:
            raise RuntimeError(self.content)
