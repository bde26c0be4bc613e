"""The pictures as files and in a real browser."""

from xml.etree import ElementTree

import pytest
import schemdraw

import afe
from afe.report.schematic import drawings
from afe.report.schematic.geometry import printable
from afe.report.schematic.symbols import strokes

HOSTILE = '<script>alert(1)</script> $x^2$ & "q"\nWWW\x00\x1b 增益放大器'

# Each text's box as the browser sets it, against the picture's edge, other texts and every stroke.
CLASHES = """() => [...document.querySelectorAll("svg")].flatMap(svg => {
  const page = svg.getBoundingClientRect(), found = [];
  const texts = [...svg.querySelectorAll("text")].map(text => {
    const box = text.getBoundingClientRect(), spare = 0.15 * box.height;  // over and under the letters
    return {words: text.textContent, l: box.left, r: box.right, t: box.top + spare, b: box.bottom - spare};
  });
  const ink = [...svg.querySelectorAll("path, polyline, circle")].flatMap(shape => {
    const matrix = shape.getScreenCTM(), step = 3 / Math.hypot(matrix.a, matrix.b), points = [];
    for (let at = 0, end = shape.getTotalLength(); at <= end; at += step)
      points.push(shape.getPointAtLength(at).matrixTransform(matrix));
    return points;
  });
  texts.forEach((a, index) => {
    if (a.l < page.left || a.r > page.right || a.t < page.top || a.b > page.bottom)
      found.push(`${a.words} is clipped`);
    if (ink.some(p => a.l < p.x && p.x < a.r && a.t < p.y && p.y < a.b))
      found.push(`${a.words} lies on a stroke`);
    for (const b of texts.slice(index + 1))
      if (a.l < b.r && b.l < a.r && a.t < b.b && b.t < a.b) found.push(`${a.words} lies on ${b.words}`);
  });
  return found.map(clash => `${svg.ariaLabel}: ${clash}`);
})"""


def everything(name, resistance, capacitance):
    """Every family, with all its parts at the same values."""
    parts = {name: {"like": "AD713"}, f"{name}2": {"like": "INA321"}, f"{name}3": {"like": "LM317"}}
    servo = {"R1": 1, "R2": 1, "R3": 1, "C1": 1, "C2": 1}
    wide = "w" * 60
    design = afe.Design(
        [
            afe.InputNetwork(RS=1, C=1, RB=1, CC=1, CD=1, name=printable(name)),
            afe.Buffers(),
            afe.InAmp("AD620", RG=1, CG=1, servo=servo, ref=-1.234, ref_resistance=123.4, driven_leg=True),
            afe.InAmp(f"{name}2", gain=50, corner=1, servo=servo),
            afe.HighPass(10, order=3, gain=4),
            afe.LowPass(100, topology="multiple-feedback"),
            afe.RCLowPass(100),
            afe.Notch(60, Q=2),
            afe.Gain(gains=[1, 2, 300], corner=1, switch="ADG711", select=3),
            afe.Netlist(text=f"R1 in {wide} 1\nX1 {wide} out out\nE1 a 0 out 0 -1.23456e-7\nL1 a 0 1m"),
            afe.LevelShift(offset=2, regulator=f"{name}3"),
            afe.Schmitt(threshold=1, hysteresis=0.1),
            afe.Schmitt(threshold=1, hysteresis=0.1, inverting=True, adjustable=True),
            afe.ADC("ADS1298"),
        ],
        name=name,
        opamp=name,
        parts=parts,
        supply=afe.Supply(12.34, -12.34, R1=1, R2=1, C=1, buffer=name),
        regulators=[{"part": "MAX768", "output": 4.3, "input": 3.7}, {"part": f"{name}3", "output": 5}],
    )
    values = {id: resistance if part.unit == "Ω" else capacitance for id, part in design.passives.items()}
    return design.with_values(values)


@pytest.fixture(scope="module")
def page(browser):
    return browser.new_page()


@pytest.mark.parametrize(
    ("name", "resistance", "capacitance"),
    [("OP07", 1e3, 1e-6), ("W" * 200, 888.8e6, 888.8e-6), (HOSTILE, 888.8e12, 1.234e-15)],
    ids=["usual", "long", "hostile"],
)
def test_no_label_meets_anything(name, resistance, capacitance, page, faithful):
    design = everything(name, resistance, capacitance)
    whole = afe.schematic(design)
    faithful(design, whole.drawings)
    page.set_content(whole.svg + "".join(drawing.svg for drawing in whole.drawings[::4]))
    assert page.evaluate(CLASHES) == []
    assert page.locator("script, [id], [href], style").count() == 0


def test_no_label_meets_anything_on_the_boards(page):
    pictures = {drawing.svg for name in afe.boards.names() for drawing in drawings(afe.load(name))}
    page.set_content("".join(sorted(pictures)))
    assert page.evaluate(CLASHES) == []


def test_the_browser_would_notice_a_clash(page):
    svg = drawings(afe.Design([afe.Gain(2)]))[0].svg
    page.set_content(svg.replace("<svg ", '<svg style="font-size: 40px" '))
    assert page.evaluate(CLASHES)


def test_users_text_stays_text():
    whole = afe.schematic(afe.Design([afe.Gain(2, name=HOSTILE)], name=HOSTILE))
    root = ElementTree.fromstring(whole._repr_svg_())
    assert '<script>alert(1)</script> $x^2$ & "q" WWW 增益放大器' in "".join(root.itertext())
    assert not [element for element in root.iter() if element.tag.endswith("script")]


def test_saving(tmp_path):
    whole, file = afe.schematic(afe.load("wireless-emg")), tmp_path / "board.svg"
    whole.save(file)
    assert "100 µF" in file.read_text(encoding="utf-8")
    with pytest.raises(afe.InputError, match="already exists"):
        whole.save(file)
    whole.save(str(file), overwrite=True)
    with pytest.raises(afe.InputError, match=r"\.svg"):
        whole.save(tmp_path / "board.png")


def test_a_drawing_of_the_users_own_is_left_alone():
    design = afe.Design([afe.Gain(2)])
    before = afe.schematic(design).svg
    strokes.cache_clear()
    with schemdraw.Drawing(canvas="svg", show=False) as own:
        schemdraw.elements.Resistor()
        during = afe.schematic(design).svg
    assert during == before
    assert len(own.elements) == 1
