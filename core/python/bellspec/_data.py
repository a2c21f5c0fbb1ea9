"""Data in memory, written out as the file that would hold them.

Nothing is interpreted here. The one reader of data files does that, and refuses what could mean two things.
"""

import json
import math
import numbers
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ._errors import InputError
from ._libraries import is_instance, saved

# The reader's own limit. It also stops at a list that holds itself.
_MAX_DEPTH = 64


def is_path(data: object) -> bool:
    """Whether data are the name of a file. A string with several lines, an equation or JSON is a file's contents."""
    if isinstance(data, str):
        return os.path.exists(data) or not (
            "\n" in data or " = " in data or data.lstrip().startswith(("{", "["))
        )
    return isinstance(data, os.PathLike)


def contents(data: Any, keyword: str) -> bytes:
    """The bytes of a file with these data, for the keyword that they were given as."""
    if hasattr(data, "read"):
        data = data.read()
    if isinstance(data, bytes | bytearray | memoryview):
        return bytes(data)
    if isinstance(data, str):
        return data.encode()
    try:
        rows = _rows(data, keyword)
        # An empty cell is a correlator that is not known. Among counts, it could take the value above it.
        text = _json(data, 0) if rows is None else _table(rows, "" if keyword == "correlators" else "NaN")
    except InputError as error:
        raise InputError(f"`{keyword}`: {error}") from None
    return text.encode()


def is_bare_array(data: Any) -> bool:
    """Whether data are nested lists of numbers, with no label anywhere."""
    if isinstance(data, list | tuple):
        return bool(data) and all(isinstance(item, numbers.Number) or is_bare_array(item) for item in data)
    return is_instance(data, "numpy", "ndarray") and not data.dtype.names and is_bare_array(data.tolist())


def labelled(array: Any, axes: str | Sequence[str] | None) -> str:
    """A bare array of correlators or of probabilities, as a table with a column for each of its axes."""
    if axes is None:
        raise InputError(
            "`correlators`: a bare array needs `axes`, the outermost first: "
            '"x,y" for two parties\' correlators, or "a,b,x,y" for the probabilities of the outcomes a and b'
        )
    names = [name.strip() for name in (axes.split(",") if isinstance(axes, str) else axes)]
    if not all(re.fullmatch(r"[xyzwabcd]|[xa]\d+", name) for name in names):
        raise InputError("`axes`: each is a party's setting, x, y or z, or its outcome, a, b or c")
    rows: list[tuple[Any, ...]] = [(array,)]
    for _ in names:
        if not all(is_bare_array(row[-1]) for row in rows):
            raise InputError(f"`axes` has {len(names)} names, and the array has fewer axes")
        rows = [(*row[:-1], place, item) for row in rows for place, item in enumerate(_plain(row[-1]))]
    if any(is_bare_array(row[-1]) for row in rows):
        raise InputError(f"`axes` has {len(names)} names, and the array has more axes")
    header = [*names, "p" if any(name[0] in "abcd" for name in names) else "E"]
    return _table([header, *(row for row in rows if not math.isnan(row[-1]))], "")


def _is_pandas(value: object, kind: str) -> bool:
    return is_instance(value, "pandas", kind)


def _table(rows: Iterable[Iterable[object]], missing: str) -> str:
    return "".join(",".join([_cell(value, missing) for value in row]) + "\n" for row in rows)


def _rows(data: Any, keyword: str) -> Iterable[Iterable[object]] | None:
    """The rows of data that form a table."""
    if _is_pandas(data, "DataFrame"):
        return _frame_rows(data, keyword)
    if _is_pandas(data, "Series") and all(data.index.names):
        # As `value_counts` and `groupby(...).size()` give it.
        name = data.name if data.name is not None else "count" if keyword == "data" else "value"
        return _frame_rows(data.to_frame(name), keyword)
    if is_instance(data, "numpy", "ndarray") and data.dtype.names and data.ndim == 1:
        return [data.dtype.names, *data.tolist()]
    if isinstance(data, Mapping) and data and all(map(_is_counted_row, data.items())):
        if keyword != "data":
            raise InputError('give each number the name of its term, such as "A1*B2" or "P(A1=0, B2=1)"')
        return ([*_flat(key), count] for key, count in data.items())
    return list(_plain(data)) if keyword == "data" and _is_matrix(data) else None


def _is_counted_row(entry: tuple[object, object]) -> bool:
    return isinstance(entry[0], tuple) and isinstance(entry[1], numbers.Number)


def _flat(key: object) -> list[object]:
    return [part for item in key for part in _flat(item)] if isinstance(key, tuple) else [key]


def _is_matrix(data: Any) -> bool:
    def is_row(row: object) -> bool:
        return isinstance(row, list | tuple) and all(isinstance(cell, str | numbers.Number) for cell in row)

    if isinstance(data, list | tuple):
        return bool(data) and all(map(is_row, data))
    return getattr(data, "ndim", None) == 2 and getattr(data, "dtype", "object") != "object"


def _frame_rows(frame: Any, keyword: str) -> Iterator[Sequence[object]]:
    """A frame with its labels, other than those that only number its rows or its columns."""
    index, columns = frame.index, frame.columns
    rows = zip(*(_plain(column) for _, column in frame.items()), strict=True)
    labels = [_flat(label) for label in index]
    if keyword == "data" and all(index.names) and all(columns.names):
        # A pivot table or a cross table: its cells are counts, and the names of its axes say of what.
        yield [*index.names, *columns.names, "count"]
        for label, row in zip(labels, rows, strict=True):
            yield from ([*label, *_flat(column), count] for column, count in zip(columns, row, strict=True))
        return
    if columns.nlevels > 1:
        raise InputError("the frame has several rows of headings: give each column one name")

    def only_numbers(axis: Any) -> bool:
        return not any(axis.names) and list(axis) == list(range(len(axis)))

    # Rows that were picked from a longer table keep their old numbers. Beside angles, numbers are angles too.
    is_picked = keyword == "data" and index.names == [None] and index.dtype.kind in "iu"
    is_picked &= only_numbers(columns) or not any(str(name).lstrip("-")[:1].isdigit() for name in columns)
    has_labels = not (only_numbers(index) or is_picked)
    if not only_numbers(columns):
        yield [*(name or "" for name in index.names if has_labels), *columns]
    for label, row in zip(labels, rows, strict=True):
        yield [*label, *row] if has_labels else row


def _cell(value: object, missing: str) -> str:
    if type(value) is int:
        return str(value)
    if value is None or (isinstance(value, float) and math.isnan(value)) or _is_missing_in_pandas(value):
        return missing
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, Mapping):
        value = _json(value, 0).replace('"', "'")
    text = " ".join((value.decode(errors="replace") if isinstance(value, bytes) else str(value)).splitlines())
    # Quotes keep a separator within its cell, and keep a cell from opening a comment.
    needs_quotes = text.startswith(("#", "%", "//")) or any(mark in text for mark in ',;|\t"')
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


def _is_missing_in_pandas(value: object) -> bool:
    return any(value is getattr(sys.modules.get("pandas"), name, None) for name in ("NA", "NaT"))


def _plain(array: Any) -> Any:
    """An array as nested lists."""
    dtype = getattr(array, "dtype", None)
    if dtype in ("float16", "float32"):
        # As doubles these would show digits that they never had.
        return array.astype(str).astype(float).tolist()
    return array.tolist() if hasattr(array, "tolist") else array


def _json(value: Any, depth: int) -> str:
    """JSON, except that a key may be a number or a list, and a number a fraction. The reader takes both."""
    if depth > _MAX_DEPTH:
        raise InputError(f"the data are nested more than {_MAX_DEPTH} deep")
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, bool):
        return str(int(value))
    if value is None:
        return "null"
    if isinstance(value, numbers.Number) and not isinstance(value, complex):
        return str(value)
    if (result := saved(value)) is not None:
        return result
    if isinstance(value, Mapping) or _is_pandas(value, "Series"):
        entries = (f"{_json(key, depth + 1)}: {_json(item, depth + 1)}" for key, item in value.items())
        return "{" + ",\n".join(entries) + "}"
    if _is_pandas(value, "DataFrame"):
        raise InputError("a frame cannot stand inside other data: join the frames with `pandas.concat`")
    if hasattr(value, "tolist"):
        return _json(_plain(value), depth + 1)
    if hasattr(value, "__float__"):
        # Such as SymPy's, whose text is exact.
        return json.dumps(str(value))
    if isinstance(value, Iterable) and not isinstance(value, set | frozenset | bytes):
        items = [_json(item, depth + 1) for item in value]
        return "[" + (",\n" if items and items[0][0] in "[{" else ", ").join(items) + "]"
    hint = ": give what its method `result` returns" if hasattr(value, "result") else ""
    raise InputError(f"a {type(value).__name__} cannot be read{hint}")
