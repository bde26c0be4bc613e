"""Reading a schematic back from its SVG alone, as a person would: by strokes, dots and names."""

import math
import re
from collections import Counter, defaultdict
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from afe.circuit.devices import Device, InAmpDevice, RegulatorDevice
from afe.circuit.elements import Controlled
from afe.report.designators import designators
from afe.report.schematic import drawings
from afe.report.schematic.svg import STEP
from afe.units import parse_value

SVG = "{http://www.w3.org/2000/svg}"


def numbers(text):
    return [float(word) for word in re.findall(r"-?[\d.]+(?:e-?\d+)?", text)]


def points(text):
    values = numbers(text)
    return list(zip(values[::2], values[1::2], strict=True))


class Symbol:
    """A pin is the free end of a stroke, on the grid and at the symbol's edge."""

    def __init__(self, group):
        self.id = group.findtext(f"{SVG}title")
        self.texts = group.findall(f"{SVG}text")
        self.words = ["".join(text.itertext()) for text in self.texts]
        body = group.find(f"{SVG}g")
        self.matrix = numbers(body.get("transform"))
        paths = (path.get("d") for path in body.iter(f"{SVG}path"))
        runs = (run for d in paths for run in d.split("M") if "L" in run)
        self.strokes = [points(run) for run in runs]
        xs, ys = zip(*(point for stroke in self.strokes for point in stroke), strict=True)
        ends = [
            end
            for stroke in self.strokes
            if stroke[0] != stroke[-1]
            for end, inner in (stroke[:2], stroke[:-3:-1])
            if (end[0] in (min(xs), max(xs)) if end[1] == inner[1] else end[1] in (min(ys), max(ys)))
        ]
        self.pins = sorted({(x, y) for x, y in ends if x == round(x) and y == round(y)})

    def on_sheet(self, point):
        a, b, c, d, x, y = self.matrix
        return x + a * point[0] + c * point[1], y + b * point[0] + d * point[1]

    def role(self, pin):
        """The name inside the symbol that its lead points at. An op-amp's + is its short upright stroke."""
        spots = [(float(text.get("x")), float(text.get("y"))) for text in self.texts]
        names = [word for word, text in zip(self.words, self.texts, strict=True) if text.get("font-size")]
        if "REF" in names and pin[0] == max(self.pins)[0]:
            return "OUT"
        if names:
            (x, y), lead = self.on_sheet(pin), next(s for s in self.strokes if pin in s)
            wx, wy = (1, 5) if lead[0][1] == lead[1][1] else (5, 1)
            distances = [math.hypot(wx * (x - a), wy * (y - b)) for a, b in spots[: len(names) + 2]]
            return self.words[distances.index(min(distances))]
        if len(self.pins) == 2:
            return ""
        if pin[0]:
            return "OUT" if pin == max(self.pins) else "RETURN"
        plus = next(s for s in self.strokes if len(s) == 2 and abs(s[0][0] - s[1][0]) < 0.01)
        return "+" if abs((plus[0][1] + plus[1][1]) / 2 - pin[1]) < 0.1 else "−"


class Reading:
    """`nets` holds each net as a set of (id, pin's name) and of the names written on it."""

    def __init__(self, pictures):
        self.parts, self._leader, self._members = {}, {}, []
        for number, picture in enumerate(pictures):
            self._read(number, ElementTree.fromstring(picture.svg))

    def _find(self, node):
        while self._leader.setdefault(node, node) != node:
            node = self._leader[node]
        return node

    def _join(self, one, other):
        self._leader[self._find(one)] = self._find(other)

    def _read(self, sheet, root):
        canvas = root.find(f"{SVG}g")
        dots = {(float(c.get("cx")), float(c.get("cy"))) for c in canvas.findall(f"{SVG}circle")}
        arms = defaultdict(list)
        for wire in canvas.findall(f"{SVG}polyline"):
            for (x0, y0), (x1, y1) in pairwise(points(wire.get("points"))):
                assert x0 == x1 or y0 == y1
                n = round((abs(x1 - x0) + abs(y1 - y0)) / STEP)
                for a, b in pairwise((x0 + (x1 - x0) * k / n, y0 + (y1 - y0) * k / n) for k in range(n + 1)):
                    for end in (a, b):
                        arms[end].append(("level" if y0 == y1 else "upright", (sheet, *sorted((a, b)))))
        for group in canvas.findall(f"{SVG}g[@class]"):
            symbol = Symbol(group)
            if symbol.id is None:
                arms[symbol.on_sheet((0, 0))].append(("pin", symbol.words[0] if symbol.words else "ground"))
                self._members.append((arms[symbol.on_sheet((0, 0))][-1][1],) * 2)
                continue
            assert self.parts.setdefault(symbol.id, symbol) is symbol, "drawn twice"
            for pin in symbol.pins:
                arms[symbol.on_sheet(pin)].append(("pin", (symbol.id, pin)))
                self._members.append(((symbol.id, pin), (symbol.id, symbol.role(pin))))
            if len(symbol.pins) == 2 and "selected" in symbol.words:
                self._join(*((symbol.id, pin) for pin in symbol.pins))
        for point, here in arms.items():
            kinds = Counter(kind for kind, _ in here)
            crossing = kinds == {"level": 2, "upright": 2} and point not in dots
            assert crossing or (len(here) > 2) == (point in dots), f"a joint and its dot disagree at {point}"
            assert len(here) > 1 or kinds == {"pin": 1}, f"a wire ends nowhere at {point}"
            for (kind, one), (other_kind, other) in pairwise(sorted(here, key=lambda arm: arm[0])):
                if kind == other_kind or not crossing:
                    self._join(one, other)

    @property
    def nets(self):
        found = defaultdict(list)
        for node, member in self._members:
            found[self._find(node)].append(member)
        return [set(members) for members in found.values()]

    def net(self, member):
        (net,) = [net for net in self.nets if member in net]
        return net


def pins_of(element):
    if isinstance(element, InAmpDevice):
        roles = ["+", "−", "OUT", "REF", "RG", "RG"]
    elif isinstance(element, RegulatorDevice):
        roles = ["IN", "GND" if element.part.get("preset_output") else "ADJ", "OUT"]
    elif isinstance(element, Controlled):
        roles = ["OUT", "RETURN", "+", "−"]
    else:
        roles = ["+", "−", "OUT"] if isinstance(element, Device) else ["", ""]
    return zip(roles, element.nodes, strict=True)


def expected_nets(design):
    """The simulated circuit's nets, with each rail's name on it; and the ids in them."""
    supply, circuit = design.supply, design.circuit(electrodes=False)
    same = {"vn": f"−{-supply.negative:g} V" if supply.negative else "ground", "0": "ground"}
    same |= {"vp": f"+{supply.positive:g} V", "ref": "VREF" if supply.common or supply.R1 else "ground"}
    nets, ids = defaultdict(set), set()
    for name in same.values():
        nets[name].add(name)
    for element in circuit.elements:
        block = design.block_of(element.id)
        if element.id.endswith(".switch_resistance"):
            same[element.n] = element.p
        elif element.id.endswith(".idle") or getattr(block, "type", "") == "adc":
            pass  # the body, and the inside of a converter
        elif block or element.id.startswith("supply."):
            ids.add(element.id)
            for role, node in pins_of(element):
                nets[same.get(node, node)].add((element.id, role))
    return nets, ids, same


@pytest.fixture
def read():
    return lambda design: Reading(drawings(design))


@pytest.fixture
def faithful():
    """Assert that a design's drawings show its circuit, and return what was read from them."""

    def check(design, pictures=None):
        reading, names = Reading(pictures or drawings(design)), designators(design)
        nets, ids, same = expected_nets(design)
        rails = {same[node] for node in ("0", "vp", "vn", "ref")}

        def known(net):
            return frozenset(m for m in net if m in rails or (isinstance(m, tuple) and m[0] in ids))

        assert Counter(filter(None, map(known, reading.nets))) == Counter(map(frozenset, nets.values()))
        for id, name in names.items():
            assert name in reading.parts[id].words
        for id, part in design.passives.items():
            assert parse_value(reading.parts[id].words[1], part.unit) == pytest.approx(part.value, rel=5e-4)
        chain = design.chain(electrodes=False)
        port = chain.inputs[design.sized[0].name]
        for name, node in [("IN+", port.p), ("IN−", port.n)] if port.n else [("IN", port.p)]:
            assert known(reading.net(name)) == nets.get(node, set())
        out = chain.outputs[design.sized[-1].name]
        if design.sized[-1].type != "adc" and not out.n and out != port:
            assert known(reading.net("OUT")) == nets.get(out.p, set())
        return reading

    return check
