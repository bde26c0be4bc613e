"""How the board stood when something was measured."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from afe.tables import Entries, Key, MaybeText, Table, entries, text


@dataclass(frozen=True, repr=False, kw_only=True)
class Setup(Table):
    """The first and last stage measured (default: the whole chain), and what differed on the bench."""

    name: MaybeText = text()
    note: MaybeText = text()
    from_: MaybeText = text()
    to: MaybeText = text()
    set: Key[Mapping[str, Any] | Entries, Entries] = entries(lambda value: value)
