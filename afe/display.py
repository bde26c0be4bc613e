"""How results show: in a terminal, in a notebook and as JSON."""

import json
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from typing import TypeAlias

from afe.errors import printable

Progress: TypeAlias = Callable[[float], None]  # told the share of the work done, from 0 to 1


class Summarised(ABC):
    """A result that prints as a titled list of labelled figures."""

    @abstractmethod
    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        """A title, and (label, text) rows."""

    def __repr__(self) -> str:
        title, rows = self.summary()
        width = max((len(label) for label, _ in rows), default=0)
        lines = [title, *(f"  {label:<{width}}  {text}" for label, text in rows)]
        return "\n".join(printable(line.replace("\n", " ")) for line in lines)

    def _repr_html_(self) -> str:
        return html_table(*self.summary())


def html_table(title: str, rows: Iterable[Sequence[str]]) -> str:
    cells = ("".join(f'<td style="text-align:left">{escape(text)}</td>' for text in row) for row in rows)
    return f"<table><caption>{escape(title)}</caption>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"


def to_json(data: object) -> str:
    """Strict JSON: a number that is not finite becomes null."""
    return json.dumps(_plain(data), allow_nan=False)


def _plain(value: object) -> object:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {name: _plain(member) for name, member in value.items()}
    return [_plain(member) for member in value] if isinstance(value, list | tuple) else value
