"""How far each node swings, against its limits."""
