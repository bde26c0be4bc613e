"""A whole design's drawings."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from afe.design.chain import Chain
from afe.design.design import Design
from afe.errors import InputError
from afe.files import require_no_file, write_files
from afe.report.designators import designators
from afe.report.schematic import automatic
from afe.report.schematic.families import FAMILIES, power
from afe.report.schematic.layout import lay_out
from afe.report.schematic.nets import Nets, flag_crossings
from afe.report.schematic.sheet import Draft, Sheet
from afe.report.schematic.svg import Drawing, page, picture, render
from afe.stages.adc import ADC


@dataclass(frozen=True)
class Schematic:
    """A design's drawings as one picture, which shows in a notebook."""

    title: str
    drawings: tuple[Drawing, ...] = field(repr=False)

    @property
    def svg(self) -> str:
        return picture(self.title, *page(self.title, self.drawings))

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the picture as an SVG file."""
        file = Path(path)
        if file.suffix.lower() != ".svg":
            raise InputError(f"{file}: a schematic is saved as SVG; end the name with .svg.")
        require_no_file(file, overwrite)
        write_files({file: self.svg})

    def _repr_svg_(self) -> str:
        return self.svg


def schematic(design: Design) -> Schematic:
    """The design's schematic, with the designators of its bill of materials."""
    return Schematic(design.name or "Schematic", tuple(drawings(design)))


def drawings(design: Design) -> list[Drawing]:
    """One for each stage or filter section, in signal order; then the supply and the regulators."""
    chain = design.chain(electrodes=False)
    last = design.sized[-1]
    nets = Nets(design.supply)
    end = (chain.inputs if isinstance(last, ADC) else chain.outputs)[last.name]
    nets.name_ends(chain.inputs[design.sized[0].name], end)
    sheets = list(_sheets(design, chain))
    flag_crossings(sheets)
    return [render(sheet.title, sheet.draft.name, lay_out(sheet, nets), sheet.notes) for sheet in sheets]


def _sheets(design: Design, chain: Chain) -> Iterator[Sheet]:
    names = designators(design)
    for stage in design.sized:
        for draw in (FAMILIES.get(type(stage), automatic.draw), automatic.draw):
            draft = Draft(design, names, stage.name, chain.inputs[stage.name], chain.outputs[stage.name])
            draft.wire(stage)
            draw(draft, stage)
            if not draft.items:  # else the stage has a part that its family does not know
                break
        yield from draft.sheets
    yield power.supply(Draft(design, names, "supply"))
    for regulator in design.sized_regulators:
        yield power.regulator(Draft(design, names, regulator.name), regulator)
