"""How long `read_bench` takes over a long capture, and its peak memory, beside `numpy.loadtxt`.

Run: python benchmarks/reading.py
"""

import tempfile
import time
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import afe


def capture(rows):
    """A plain two-channel export."""
    t = np.arange(rows) / 1e4
    samples = zip(t, np.sin(377 * t), np.cos(377 * t), strict=True)
    return "Time (s),CH1 (V),CH2 (V)\n" + "".join(f"{t:.4f},{a:.6e},{b:.6e}\n" for t, a, b in samples)


LAYOUTS = {
    "plain": lambda text: text,
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "a bad row in 1000": lambda text: text.replace("000,", "000,?"),
}


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    warnings.simplefilter("ignore", afe.AfeWarning)
    print(f"{'rows':>9}  {'layout':<18} {'seconds':>7}  {'x loadtxt':>9}  {'memory / file':>13}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "capture.csv"
        read = partial(afe.read_bench, path)
        for rows in (250_000, 1_000_000):
            text = capture(rows)
            path.write_text(text)
            peer = seconds(partial(np.loadtxt, path, delimiter=",", skiprows=1))
            for name, respell in LAYOUTS.items():
                path.write_text(respell(text))
                taken = seconds(read)
                memory = f"{peak_bytes(read) / path.stat().st_size:.1f}" if name == "plain" else ""
                print(f"{rows:>9}  {name:<18} {taken:>7.2f}  {taken / peer:>9.1f}  {memory:>13}", flush=True)


if __name__ == "__main__":
    main()
