"""Each board's report is written, agrees with ngspice, and says what docs/boards.md says of it."""

import json
from pathlib import Path

import pytest

import afe

PAGE = Path(__file__).parents[2] / "docs" / "boards.md"


def documented(heading, board):
    """The board's rows in the first table under a heading, without its name or any markup."""
    section = PAGE.read_text(encoding="utf-8").partition(f"\n## {heading}\n")[2]
    table = next(block for block in section.split("\n\n") if block.startswith("|"))
    rows = [[cell.strip(" `*") for cell in line.split("|")[1:-1]] for line in table.splitlines()]
    return [row[1:] for row in rows if row[0] == board]


def test_there_are_ten_boards_each_with_its_source():
    designs = [afe.load(board) for board in afe.boards.names()]
    assert len(designs) == 10
    assert all(design.citation and not design.waivers for design in designs)


@pytest.mark.parametrize("board", afe.boards.names())
def test_the_report(board, tmp_path):
    """One test for all of it, since a report takes seconds."""
    design = afe.load(board)
    afe.write_report(design, tmp_path)
    results = json.loads((tmp_path / "results.json").read_text(encoding="utf-8"))

    assert design.name in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert afe.load(tmp_path / "design.toml").components == design.components
    assert results["spice"]["gain_error_db"] < 0.01
    assert results["spice"]["noise_error"] < 0.01

    found = sorted([each["rule"], each["severity"], each["stage"]] for each in results["findings"])
    listed = sorted(row[:3] for row in documented("Findings", board))
    rows = "\n".join(f"| `{board}` | `{rule}` | {severity} | `{stage}` |" for rule, severity, stage in found)
    assert listed == found, f"Check each finding by hand, and list these in docs/boards.md:\n{rows}"

    figures = documented("Published figures against ours", board)
    for (label, published, ours, agrees), each, entry in zip(
        figures, results["measured"], design.measured, strict=True
    ):
        assert (label, agrees == "yes") == (each["label"], each["agrees"])
        printed = [afe.parse_value(text, entry.unit) for text in (published, ours)]
        assert printed == pytest.approx([each["value"], each["predicted"]], rel=1e-3), label


@pytest.mark.parametrize(
    ("board", "rates"),
    [
        ("wireless-emg", [1800]),
        ("wireless-ecg", [1800]),
        ("pong-emg", [1000 / 10]),
        ("atc-emg", [1000 / 20, 1 / 0.13]),
        ("sleeve-emg", [500 / 20]),
    ],
)
def test_a_signal_runs_on_through_the_processing(board, rates):
    """The rates are those that the reports give for their firmware's results."""
    run = afe.simulate(afe.load(board), frequency=90, amplitude="0.5mV", duration=0.6)
    assert [each.rate_hz for each in run.processing.values()] == pytest.approx(rates, rel=0.01)
    assert all(each.values.max() > 0 for each in run.processing.values())
