"""Growth with stages and runs, and the time of whole commands: `python benchmarks/scaling.py`."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from monte_carlo import DESIGN, command, seconds

import afe

_PEAK_MEMORY = """
import resource, sys, afe
afe.tolerance(afe.loads(sys.argv[1]), int(sys.argv[2]))
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


def megabytes(runs: int) -> str:
    if os.name != "posix":
        return ""
    done = subprocess.run(
        [sys.executable, "-c", _PEAK_MEMORY, DESIGN, str(runs)], capture_output=True, check=True
    )
    return f"{int(done.stdout) / 1e6:.0f} MB"


def main() -> None:
    short = afe.loads(DESIGN).filled()
    in_amp, high_pass, _, low_pass = (stage.to_dict() for stage in short.stages)
    long = afe.Design([in_amp, *[high_pass, afe.Gain(1.2), low_pass] * 13], opamp=short.opamp).filled()

    print("| Stages | Components | Runs | Seconds | Ratio | Peak memory |\n|---|---|---|---|---|---|")
    first = None
    for design, runs in ((short, 100_000), (short, 1_000_000), (long, 100_000)):
        taken = seconds(lambda design=design, runs=runs: afe.tolerance(design, runs), 1 if first else 3)
        first, memory = first or taken, megabytes(runs) if design is short else ""
        sizes = f"{len(design.stages)} | {len(design.components)} | {runs:,}"
        print(f"| {sizes} | {taken:.2f} | {taken / first:.1f}× | {memory} |")

    print("\n| Command | Seconds |\n|---|---|")
    with tempfile.TemporaryDirectory() as name:
        for words in ("check wireless-emg", "report wireless-emg -o out", "tolerance wireless-emg"):
            taken = seconds(lambda words=words: command(Path(name), *words.split()))
            print(f"| `afe {words}` | {taken:.2f} |")


if __name__ == "__main__":
    main()
