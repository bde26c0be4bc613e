"""Monte Carlo speed beside ngspice, in one run: `python benchmarks/monte_carlo.py [--runs N]`.

ngspice gets its fastest arrangement: one process, `alter` in a loop, one-pole amplifiers, 200
frequencies, one saved vector and no measurement. `afe` uses its full amplifier
models, finds gain and both cutoffs, checks stability, and adds sensitivities and the worst case.
"""

import argparse
import json
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import afe
from afe.circuit import inamp_fit
from afe.circuit.devices import InAmpDevice, OpAmpDevice
from afe.circuit.elements import Capacitor, Resistor
from afe.engines.ngspice.process import executable, version

DESIGN = """
[defaults]
opamp = "AD713"

[[stage]]
type = "in-amp"
part = "AD620"
gain = 50

[[stage]]
type = "high-pass"
cutoff = "15Hz"
order = 4

[[stage]]
type = "gain"
gain = 10

[[stage]]
type = "low-pass"
cutoff = "800Hz"
order = 4
"""


def lean_deck(design: afe.Design, runs: int) -> str:
    """The design with the least that ngspice needs. The last run's peak gain is printed, as a check."""
    circuit = design.circuit()
    nodes = {node: f"n{k}" for k, node in enumerate(circuit.nodes)} | {"0": "0", "ref": "0", "inn": "0"}
    lines, alters = ["benchmark", f"V1 {nodes['inp']} 0 dc 0 ac 1"], []

    def amplifier(name: str, plus: str, minus: str, out: str, gbw: float, gain: float = 1e6) -> None:
        lines.extend([f"G{name} 0 x{name} {plus} {minus} 1", f"R{name} x{name} 0 {gain}"])
        lines.extend([f"C{name} x{name} 0 {1 / (2 * math.pi * gbw)}", f"E{name} {out} 0 x{name} 0 1"])

    for k, element in enumerate(circuit.elements):
        pins = [nodes[node] for node in element.nodes]
        if isinstance(element, Resistor | Capacitor):
            name = f"{'R' if isinstance(element, Resistor) else 'C'}{k}"
            lines.append(f"{name} {pins[0]} {pins[1]} {element.value}")
            alters.append(f"alter {name} = {element.value}*(1+{design.tolerance(element.id)}*sunif(0))")
        elif isinstance(element, OpAmpDevice):
            amplifier(f"u{k}", *pins, element.part.get("gbw"), element.part.get("aol"))
        elif isinstance(element, InAmpDevice):
            plus, minus, out, _, rg_plus, rg_minus = pins
            gbw, feedback = (
                inamp_fit.bandwidths(element.part, element.gain)[0],
                element.part.get("gain_resistance") / 2,
            )
            amplifier(f"p{k}", plus, rg_plus, "ap", gbw)
            amplifier(f"m{k}", minus, rg_minus, "am", gbw)
            lines += [f"Rfp ap {rg_plus} {feedback}", f"Rfm am {rg_minus} {feedback}", f"Ed {out} 0 ap am 1"]
    out, sweep = nodes[circuit.output], "ac dec 40 0.1 9500"  # 200 frequencies
    loop = [f"repeat {runs}", "destroy all", *alters, sweep, "end"]
    check = [f"print vecmax(mag(v({out}))) length(frequency)"]
    return "\n".join([*lines, ".control", f"save v({out})", *loop, *check, ".endc", ".end", ""])


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least wall time of a few tries."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def ngspice_rate(design: afe.Design, folder: Path) -> float:
    """Runs per second, at the loop length that suits ngspice best."""
    gain = afe.response(design).gain

    def run() -> None:
        done = subprocess.run(
            [executable(), "-b", "-n", "loop.cir"], cwd=folder, capture_output=True, text=True
        )
        peak, points = map(float, re.findall(r"^(?:vecmax|length).* = (\S+)", done.stdout, re.M))
        assert abs(peak / gain - 1) < 0.1 and points == 200, done.stdout[-500:] + done.stderr[-500:]

    rates = []
    for runs in (300, 1000, 3000):
        (folder / "loop.cir").write_text(lean_deck(design, runs), encoding="ascii")
        rates.append(runs / seconds(run, 2))
    return max(rates)


def command(folder: Path, *arguments: object) -> str:
    """Run `afe` in a new process, with bytecode cached as `pip install` leaves it."""
    cached = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    words = [sys.executable, "-m", "afe", *map(str, arguments)]
    done = subprocess.run(words, cwd=folder, env=cached, capture_output=True)
    assert done.returncode in (0, 1), done.stderr
    return done.stdout.decode()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100_000)
    runs, design = parser.parse_args().runs, afe.loads(DESIGN)
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(1) as one_thread:
        folder = Path(name)
        (folder / "design.toml").write_text(DESIGN, encoding="ascii")

        def whole() -> None:
            printed = command(folder, "tolerance", "design.toml", "--runs", runs, "--json")
            assert json.loads(printed)["runs"] == runs

        rate = ngspice_rate(design, folder)
        times = {
            f"ngspice {version()}, `alter` in a loop (scaled from its best rate)": runs / rate,
            "`afe.tolerance`": seconds(lambda: afe.tolerance(design, runs)),
            "`afe.tolerance`, one thread": seconds(lambda: afe.tolerance(design, runs, executor=one_thread)),
            "`afe tolerance`, the whole command": seconds(whole, 5),
            "`afe.tolerance` with noise, CMRR and offset too": seconds(
                lambda: afe.tolerance(design, runs, metrics=["noise", "cmrr", "offset"]), 1
            ),
        }
    print(f"{runs:,} runs on {os.cpu_count()} cores\n")
    print("| Method | Seconds | Runs per second | Against ngspice |\n|---|---|---|---|")
    for method, taken in times.items():
        print(f"| {method} | {taken:.2f} | {runs / taken:,.0f} | {runs / taken / rate:.0f}× |")


if __name__ == "__main__":
    main()
