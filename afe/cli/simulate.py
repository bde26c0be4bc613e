"""`afe simulate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import afe
from afe.cli.bench import ColumnsOption, DecimalOption, InvertOption, RateOption, TraceOption, VinOption
from afe.cli.common import DesignArgument, JsonOption, SetOption, open_design, print_json, progress_bar
from afe.errors import InputError, at

_ADDED, _START, _FILES = "Added to the signal", "Before the record", "Plots and samples"


def _option(name: str, metavar: str | None, help: str, panel: str | None = None) -> Any:
    return typer.Option(*name.split(), metavar=metavar, help=help, rich_help_panel=panel)


def simulate(
    design: DesignArgument,
    signal: Annotated[str, _option("--signal", "sine|emg|ecg|FILE", "What to play.")] = "sine",
    frequency: Annotated[str | None, _option("--frequency", "HZ", "The sine's. Default: mid-band.")] = None,
    amplitude: Annotated[
        str | None, _option("--amplitude", "V", "The peak about the mean. Default: the design's.")
    ] = None,
    duration: Annotated[str | None, _option("--duration", "S", "The length of the record.")] = None,
    offset: Annotated[
        str | None,
        _option("--offset", "V", "Electrode offset. Default: the design's, with the worse sign.", _ADDED),
    ] = None,
    hum: Annotated[str, _option("--hum", "V", "Peak common mode at the mains frequency.", _ADDED)] = "0",
    motion: Annotated[str, _option("--motion", "V", "A step in the offset, half-way.", _ADDED)] = "0",
    noise: Annotated[
        bool, _option("--noise", None, "The circuit's and converter's own noise.", _ADDED)
    ] = False,
    worst_case: Annotated[
        bool, _option("--worst-case", None, "The amplifiers' greatest offsets and bias currents.", _ADDED)
    ] = False,
    seed: Annotated[int, _option("--seed", "N", "For the noise and the synthetic signals.", _ADDED)] = 0,
    power_up: Annotated[
        bool, _option("--power-up", None, "Start with every capacitor empty, and time the settling.", _START)
    ] = False,
    overload: Annotated[
        str, _option("--overload", "V", "Hold this at the input, and time the recovery.", _START)
    ] = "0",
    overload_duration: Annotated[
        str, _option("--overload-duration", "S", "How long the overload lasts.", _START)
    ] = "100ms",
    folder: Annotated[Path | None, _option("-o --output", "DIR", "Write them here.", _FILES)] = None,
    format: Annotated[
        str | None, _option("--format", "csv|wav", "For the samples. Default: csv.", _FILES)
    ] = None,
    force: Annotated[
        bool, _option("--force", None, "Replace files that no run wrote, or that you changed since.", _FILES)
    ] = False,
    columns: ColumnsOption = None,
    vin: VinOption = None,
    trace: TraceOption = None,
    invert: InvertOption = False,
    rate: RateOption = None,
    decimal: DecimalOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Play a signal through a design in ngspice, and on through its converter and processing.

    Example: afe simulate pong-emg --signal emg --amplitude 2mV --hum 1V -o run
    """
    from afe.bench.playback import is_file_name
    from afe.tables import parse_choice

    opened = open_design(design, settings)
    if format and not folder:
        raise InputError("--format is for the files that -o writes; name a folder with -o.")
    with at("--format"):
        format = parse_choice(format or "csv", ("csv", "wav"), "format")
    played: Any = signal
    if is_file_name(signal):
        played = afe.read_bench(
            signal, columns=columns, vin=vin, trace=trace, invert=invert, rate=rate, decimal=decimal
        )
    elif columns or vin or trace or invert or rate or decimal:
        raise InputError(
            "--columns, --vin, --trace, --invert, --rate and --decimal say how to read a --signal FILE."
        )
    with progress_bar("Simulating") as progress:
        run = afe.simulate(
            opened,
            played,
            frequency=frequency,
            amplitude=amplitude,
            duration=duration,
            offset=offset,
            hum=hum,
            motion=motion,
            noise=noise,
            seed=seed,
            worst_case=worst_case,
            power_up=power_up,
            overload=overload,
            overload_duration=overload_duration,
            progress=progress,
        )
    keep = [design, signal]
    written = afe.write_simulation(run, folder, format=format, overwrite=force, keep=keep) if folder else []
    if as_json:
        print_json(run.to_dict())
    else:
        print(
            run,
            *([f"\nIn {folder}: {', '.join(path.name for path in written)}"] if written else []),
            sep="\n",
        )
