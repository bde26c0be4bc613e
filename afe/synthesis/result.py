"""A synthesised design, and its commented file."""

import os
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomlkit

from afe.design.design import Design
from afe.design.file import to_document
from afe.display import Summarised
from afe.errors import InputError
from afe.files import write_files
from afe.review import Review
from afe.units import OHM, format_value

_WIDTH = 100
_FIGURES = {
    "gain": ("gain", "V/V"),
    "low_cutoff_hz": ("low cutoff", "Hz"),
    "high_cutoff_hz": ("high cutoff", "Hz"),
    "noise_rms_v": ("input noise", "Vrms"),
    "cmrr_db": ("CMRR, guaranteed", "dB"),
    "system_cmrr_db": ("CMRR with unequal electrodes", "dB"),
    "input_impedance_ohm": ("input impedance", OHM),
    "current_a": ("supply current", "A"),
}
# Comments are kept to ASCII, so that any editor on any system shows and saves them unharmed.
_ASCII = str.maketrans({"µ": "u", OHM: "ohm", "±": "+-", "√": "rt"})


@dataclass(frozen=True, eq=False, repr=False)
class Synthesis(Summarised):
    """`design` has every value given, and `review` is its review.

    `figures` are what it achieves. `reasons` say why each part was chosen, by stage. `assumptions`
    say what was supplied for arguments left out, and `cautions` what was given up or needs care.
    """

    design: Design
    review: Review
    figures: Mapping[str, float | None]
    reasons: Mapping[str, str]
    assumptions: tuple[str, ...]
    cautions: tuple[str, ...]

    @property
    def text(self) -> str:
        """The design file."""
        width = max(len(label) for label, _ in self._rows)
        lines = [
            "# Written by `afe design`. Every value is given, so it changes only where you edit it.",
            "#",
        ]
        lines += [f"#   {label:<{width}}  {value.translate(_ASCII)}" for label, value in self._rows] + ["#"]
        lines += [line for note in (*self.assumptions, *self.cautions) for line in _comment(note)] + [""]
        blocks = iter(self.design.blocks)
        for line in tomlkit.dumps(to_document(self.design)).splitlines():
            topic = next(blocks).name if line in ("[[stage]]", "[[regulator]]") else line[1:-1]
            lines += [line, *_comment(self.reasons.get(topic or "", "") if line.startswith("[") else "")]
        return "\n".join(lines) + "\n"

    def save(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Write `text`. A file that is there already is kept, unless `overwrite` is set."""
        require_free(Path(path), overwrite, "overwrite=True")
        write_files({Path(path): self.text})

    @property
    def _rows(self) -> list[tuple[str, str]]:
        figures = ((label, self.figures[key], unit) for key, (label, unit) in _FIGURES.items())
        return [(label, format_value(value, unit)) for label, value, unit in figures if value is not None]

    def to_dict(self) -> dict[str, Any]:
        return {
            "met": True,
            "figures": dict(self.figures),
            "components": self.design.components,
            "reasons": dict(self.reasons),
            "assumptions": list(self.assumptions),
            "cautions": list(self.cautions),
            "findings": [finding.to_dict() for finding in self.review.findings],
            "text": self.text,
        }

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        design = self.design
        return design.name or "Design", [
            ("chain", " → ".join(str(stage.name) for stage in design.stages)),
            ("amplifiers", f"{design.stage('in-amp').given()['part']} and {design.opamp}"),
            *self._rows,
            *(("assumed", text) for text in self.assumptions),
            *(("mind", text) for text in self.cautions),
            *((f.severity, f"{f.rule} ({f.stage}): {f.message}") for f in self.review.findings),
        ]


def require_free(path: Path, overwrite: bool, option: str) -> None:
    """Refuse a place that is taken, or that cannot hold a file. `option` is what would overwrite it."""
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        raise InputError(f"{path}: is a folder; name a file.")
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path}: exists already. Choose another name, or pass {option} to replace it.")


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(text.translate(_ASCII), _WIDTH, break_on_hyphens=False)]
