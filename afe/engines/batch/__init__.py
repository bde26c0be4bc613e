"""The batch engine: one circuit solved for many sets of values at once."""
