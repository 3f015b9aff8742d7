"""A problem from pandas objects. Each is read as the sheet that it would be saved as."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from istp.model.parts import INDICES
from istp.model.problem import Problem
from istp.reading.files import Files
from istp.reading.python_data import from_dict
from istp.reading.text.vocabulary import heading

_BY_NAME = ("supply", "demand", "conveyance", "hubs", "opening_cost", "shortage_cost", "places")


def from_frames(keys: Mapping[str, Any]) -> Problem:
    contents: dict[str, bytes] = {}
    indices = [i for i in INDICES if i != "conveyance" or keys.get("conveyance") is not None]

    def saved(value: Any, path: tuple[str, ...]) -> Any:
        if isinstance(value, Mapping):
            return {key: saved(item, (*path, str(key))) for key, item in value.items()}
        if path == ("rules",) and isinstance(value, list):
            return [saved(rule, ("rules", str(at))) for at, rule in enumerate(value, 1)]
        if not isinstance(value, pd.Series | pd.DataFrame):
            return value
        roles = ["name", "product"] if path[0] in _BY_NAME else indices
        contents[name := ".".join(path)] = _csv(value, roles, "value" if path[1:] else path[0])
        return {"file": name, "decimal": "point", "encoding": "utf-8"}

    data = saved({key: value for key, value in keys.items() if value is not None}, ())
    return from_dict(data, files=Files(contents))


def _csv(data: Any, roles: list[str], title: str) -> bytes:
    if isinstance(data, pd.DataFrame) and data.columns.nlevels > 1:
        data = data.stack(list(range(data.columns.nlevels)), future_stack=True)
    frame = data.to_frame(title) if isinstance(data, pd.Series) else data.copy()
    for at, kind in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            frame.isetitem(at, [*map(_cell, frame.iloc[:, at])])
    if isinstance(data, pd.DataFrame) and _is_counter(frame):
        return str(frame.to_csv(index=False)).encode()
    # The columns of a wide table are its destinations.
    wide = isinstance(data, pd.DataFrame) and roles[0] == "source" and not _has_values(frame, title)
    roles = [role for role in roles if not (wide and role == "destination")]
    labels = [
        name
        if name is not None and heading(str(name)).meaning in INDICES and roles[0] != "name"
        else role
        for name, role in zip(
            frame.index.names, [*roles, *[""] * frame.index.nlevels], strict=False
        )
    ]
    return str(frame.to_csv(index_label=labels)).encode()


def _is_counter(frame: Any) -> bool:
    """Whether the index only numbers the rows, which have their names in a column."""
    if frame.index.names != [None] or not pd.api.types.is_integer_dtype(frame.index):
        return False
    named = any(heading(str(column)).meaning in (*INDICES, "name") for column in frame.columns)
    first = frame.iloc[:1, :1].to_numpy().ravel().tolist()
    return named or any(isinstance(cell, str) and not cell.startswith("[") for cell in first)


def _has_values(frame: Any, title: str) -> bool:
    meanings = (heading(title).meaning, "amount", "")
    return frame.index.nlevels > 1 and all(
        heading(str(c)).meaning in meanings for c in frame.columns
    )


def _cell(value: Any) -> Any:
    if isinstance(value, pd.Interval):
        value = value.left, value.right
    return f"[{', '.join(map(str, value))}]" if isinstance(value, tuple | list) else value
