"""The doubtful figures that each section rests on, with none spelt out twice on a page."""

from collections.abc import Iterable, Mapping, Sequence

from afe.parts import Caveat
from afe.parts.part import STANDINGS

Group = tuple[str, str, str]  # a part, its figures of one standing, and that standing


class Caveats:
    def __init__(self, by_result: Mapping[str, Iterable[Caveat]]) -> None:
        self._by_result = by_result
        self._listed: set[Caveat] = set()

    def next(self, keys: Sequence[str], but: str = "") -> tuple[list[Group], list[str]]:
        """The new ones of the results `keys`, and the parts of those that are listed above.

        Those of the result `but` are left to its own section, unless the first of `keys` rests on them.
        """
        found = {caveat for key in keys for caveat in self._by_result.get(key, ())}
        found -= set(self._by_result.get(but, ())) - set(self._by_result.get(keys[0], ()))
        groups: dict[tuple[str, str], list[str]] = {}
        for caveat in sorted(found - self._listed):
            groups.setdefault((caveat.part, caveat.standing), []).append(caveat.meaning)
        above = sorted({caveat.part for caveat in found & self._listed})
        self._listed |= found
        return [(part, "; ".join(each), _words(standing)) for (part, standing), each in groups.items()], above


def _words(standing: str) -> str:
    return "not known, and left out" if standing == "missing" else f"unverified: {STANDINGS[standing]}"
