"""The user's own drawer of parts, named in a design file by the path of a CSV file."""

from pathlib import Path
from typing import Any


def with_drawers(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    return data
