"""The published boards, as design files."""

from importlib.resources import files
from os import PathLike
from pathlib import Path

from afe.design.design import Design
from afe.design.file import loads, read_design
from afe.errors import InputError, unknown

__all__ = ["load", "names", "text"]


def names() -> list[str]:
    return sorted(file.name[:-5] for file in files(__name__).iterdir() if file.name.endswith(".toml"))


def text(name: str) -> str:
    """A board's design file."""
    if name.lower() not in names():
        raise unknown("board", name, names())
    return (files(__name__) / f"{name.lower()}.toml").read_text(encoding="utf-8")


def load(design: str | PathLike[str]) -> Design:
    """A design from its file, or a published board by its name."""
    path = Path(design)
    bare = isinstance(design, str) and design == path.name and not path.suffix
    if not bare or (len(path.name) < 255 and path.is_file()):
        return read_design(path)
    if path.name.lower() not in names():
        raise InputError(f"no file of that name, and {unknown('board', path.name, names())}")
    return loads(text(path.name))
