"""Write each published board's deck into this folder."""

from pathlib import Path

import afe

for board in afe.boards.names():
    deck = afe.netlist(afe.load(board))
    (Path(__file__).parent / f"{board}.cir").write_text(deck, encoding="utf-8", newline="\n")
