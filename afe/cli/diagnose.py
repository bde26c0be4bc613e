"""`afe diagnose`."""

from dataclasses import replace

import afe
from afe.cli.bench import (
    BenchOption,
    ColumnsOption,
    DecimalOption,
    FromOption,
    InvertOption,
    RateOption,
    ToOption,
    TraceOption,
    VinOption,
    with_bench,
)
from afe.cli.common import DesignArgument, JsonOption, SetOption, open_design, print_json


def diagnose(
    design: DesignArgument,
    bench: BenchOption = None,
    first: FromOption = None,
    last: ToOption = None,
    columns: ColumnsOption = None,
    vin: VinOption = None,
    trace: TraceOption = None,
    invert: InvertOption = False,
    rate: RateOption = None,
    decimal: DecimalOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Say why a measured sweep differs from the design. Without --bench, it takes the design's own.

    Example: afe diagnose mine.toml --bench sweep.csv --from high-pass --to low-pass
    """
    from afe.report.summary import wrapped

    opened = open_design(design, settings)
    opened = with_bench(
        replace(opened, bench=()) if bench else opened,
        bench,
        first,
        last,
        columns,
        vin,
        trace,
        invert,
        rate,
        decimal,
    )
    found = afe.diagnose(opened, *(opened.bench if bench else ()))
    if as_json:
        print_json(found.to_dict())
    else:
        print(wrapped(*found.summary()))
