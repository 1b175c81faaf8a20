"""Writing results, so that a file is either whole or as it was."""

import contextlib
import csv
import io
import json
import os
import secrets
import shutil
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

from fuzzy_pyomo.core.errors import FuzzyModelError


def check_destination(path: Path, suffixes: Collection[str], inputs: Iterable[Path]) -> None:
    """Refuse a path that cannot be written, before any work is done."""
    if path.suffix.lower() not in suffixes:
        raise FuzzyModelError(
            f"{path} has no known format. End its name in {' or '.join(suffixes)}."
        )
    if path.is_dir() or not path.parent.is_dir():
        raise FuzzyModelError(f"{path} cannot be written. Give a file in a folder that exists.")
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise FuzzyModelError(f"{path} is also an input, and would be lost. Choose another name.")


def as_json(data: dict[str, Any]) -> str:
    return json.dumps(data, indent=2, allow_nan=False)


def as_csv(header: Sequence[str], records: Iterable[Sequence[Any]]) -> str:
    """A text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def inert(cell: Any) -> Any:
        runs = isinstance(cell, str) and cell.lstrip(" ").startswith(
            ("=", "+", "-", "@", "\t", "\r")
        )
        return f"'{cell}" if runs else cell

    text = io.StringIO()
    csv.writer(text).writerows([header, *([inert(cell) for cell in record] for record in records)])
    return text.getvalue()


def write_atomically(path: Path, content: bytes) -> None:
    target = path.resolve()
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise FuzzyModelError(
            f"{path} cannot be written: {error.strerror or error}. Choose another place."
        ) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
