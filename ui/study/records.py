"""What a study keeps beside its marks: records in its settings, and two folders of files."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .store import Study

DATA, RESULTS = "data", "results"


def own_folder(study: Path, kind: str) -> Path:
    """The folder NAME_data or NAME_results beside the study."""
    return study.with_name(f"{study.stem}_{kind}")


def read_record(study: Study, key: str) -> dict[str, Any]:
    """Empty if there is none, or if it is not a JSON object."""
    try:
        record = json.loads(study.setting(key))
    except ValueError:
        return {}
    return record if isinstance(record, dict) else {}


def write_records(study: Study, records: Mapping[str, Mapping[str, Any] | None]) -> None:
    """Together, and as no undo step: Ctrl+Z is for marks. None removes a record."""
    rows = {row["key"]: row for row in study.rows("settings")}
    with study.derived() as edit:
        for key, record in records.items():
            if record is not None:
                row = rows.get(key) or edit.add("settings", {"key": key})
                edit.update(row, {"value": json.dumps(record, ensure_ascii=False)})
            elif key in rows:
                edit.delete(rows[key])


def fingerprint(*values: Any) -> str:
    """The same for the same content, in any session. It tells whether a result is up to date."""
    digest = hashlib.sha256()
    for piece in _pieces(values):
        digest.update(piece)
    return digest.hexdigest()[:20]


def _pieces(value: Any) -> Iterator[bytes]:
    if isinstance(value, np.ndarray):
        yield (value.astype(np.int64) if value.dtype.kind in "iu" else value).tobytes()
    elif is_dataclass(value):
        yield from _pieces([getattr(value, each.name) for each in fields(value)])
    elif isinstance(value, dict):
        yield from _pieces(list(value.items()))
    elif isinstance(value, (list, tuple)):
        for each in value:
            yield from _pieces(each)
        yield b";"
    else:
        yield ascii(value).encode() + b","
