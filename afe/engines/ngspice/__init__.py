"""The ngspice engine: PySpice builds the deck, and the real program runs it as a subprocess."""
