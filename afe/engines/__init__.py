"""The numeric, symbolic and ngspice engines. Each sees only a `Circuit`."""
