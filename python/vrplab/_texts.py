"""A pandas table and a `vrplib` dictionary, written out as the files that they stand for.

The command's readers then apply their conventions and their checks, so the instance is the same as the file's.
"""

import math
import os
import re
import tempfile
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from . import _native, _values

# What `vrplib` makes of a Euclidean distance under each EDGE_WEIGHT_TYPE, and how near its arithmetic comes.
_COMPUTED: dict[str, tuple[float, Callable[[float, float], bool]]] = {
    "EUC_2D": (1, lambda weight, length: abs(weight - length) < 1e-4),
    "FLOOR_2D": (1, lambda weight, length: weight.is_integer() and -1.0001 < weight - length < 1e-4),
    "CEIL_2D": (1, lambda weight, length: weight.is_integer() and -1e-4 < weight - length < 1.0001),
    "EXACT_2D": (1000, lambda weight, length: weight.is_integer() and abs(weight - length) < 0.6),
}


def read_table(table: Any, matrices: Mapping[str, Any], name: str, problem: Mapping[str, Any]) -> _native.Problem:
    if not hasattr(table, "to_csv"):
        raise ValueError(f"the table must be a pandas data frame, not {table!r:.50}")
    text = table.to_csv(index=any(level is not None for level in table.index.names))
    files = {key: _matrix(key, matrix) for key, matrix in matrices.items() if matrix is not None}
    return _read(str(name), text, files, problem)


def _matrix(name: str, matrix: Any) -> str:
    is_labelled = hasattr(matrix, "columns") and list(matrix.index) != list(range(len(matrix)))
    if is_labelled:
        return str(matrix.rename_axis(None).to_csv())
    return "\n".join(",".join(map(repr, row)) for row in _values.rows(name, matrix))


def read_vrplib(fields: Mapping[str, Any], problem: Mapping[str, Any]) -> _native.Problem:
    if not isinstance(fields, Mapping):
        raise ValueError(f"expected the dictionary that vrplib.read_instance returns, not {fields!r:.50}")
    own = {key: _values.plain(value) for key, value in fields.items()}
    if "edge_weight" in own and not _is_computed(own):
        own.update(edge_weight_type="EXPLICIT", edge_weight_format="FULL_MATRIX")
    else:
        own.pop("edge_weight", None)
        own.setdefault("edge_weight_type", "EUC_2D")
    lines = [line for key, value in own.items() for line in _lines(key, value)]
    try:
        return _read(None, "\n".join(text for _, text in lines), {}, problem)
    except ValueError as error:
        # The user has seen no lines, and knows the keys.
        message = re.sub(r"^instance, line (\d+)", lambda found: lines[int(found[1]) - 1][0], str(error))
        raise ValueError(message) from None


def _is_computed(fields: Mapping[str, Any]) -> bool:
    """Whether the matrix is the one that `vrplib` works out from the coordinates."""
    kind = fields.get("edge_weight_type", "EUC_2D")
    if kind not in _COMPUTED or "node_coord" not in fields:
        return False
    factor, agrees = _COMPUTED[kind]
    points = _values.rows("node_coord", fields["node_coord"], 2)
    matrix = _values.rows("edge_weight", fields["edge_weight"], len(points))
    return len(matrix) == len(points) and all(
        agrees(weight, factor * math.dist(tail, head))
        for tail, row in zip(points, matrix, strict=True)
        for head, weight in zip(points, row, strict=True)
    )


def _lines(key: str, value: Any) -> Iterator[tuple[str, str]]:
    """The lines of a field or a section, each after what a message calls it."""
    if not isinstance(key, str) or not re.fullmatch(r"\w+", key) or key.upper() == "EOF":
        raise ValueError(f"{key!r:.50} is not a key of a VRPLIB instance")
    if not isinstance(value, list | tuple):
        yield key, f"{key.upper()} : {_words([value])}"
        return
    yield key, f"{key.upper()}_SECTION"
    is_matrix = key in ("edge_weight", "travel_time", "travel_times", "edge_duration")
    if is_matrix and key != "edge_weight" and value and len(_values.items(key, value[0])) == len(value) - 1:
        raise ValueError(f"{key} lacks its first column, which vrplib took for node numbers; use vrplab.read")
    for place, row in enumerate(_values.rows(key, value, len(value)) if is_matrix else value):
        row = _values.plain(row)
        if key == "depot":
            row = [_values.index("a depot", row) + 1]
        elif not is_matrix:
            row = [place + 1, *(row if isinstance(row, list | tuple) else [row])]
        yield f"{key}[{place}]", _words(row)


def _words(values: list[Any]) -> str:
    return " ".join(" ".join(map(str, values)).split())


def _read(name: str | None, text: str, matrices: Mapping[str, str], problem: Mapping[str, Any]) -> _native.Problem:
    """Reads `text` with its matrices. Without a `name`, the instance keeps the one that the text gives."""
    with tempfile.TemporaryDirectory() as folder:
        paths = {key: os.path.join(folder, key) for key in matrices}
        path = os.path.join(folder, "instance")
        for file_path, content in [(path, text), *((paths[key], matrices[key]) for key in matrices)]:
            with open(file_path, "w", encoding="utf-8", newline="") as file:
                file.write(content)
        try:
            read = _native.Problem.read(path, _values.settings("problem.", {**problem, **paths}))
        except ValueError as error:
            raise ValueError(str(error).replace(path, name or "instance").replace(folder + os.sep, "")) from None
        return read.without_files(name, folder + os.sep)
