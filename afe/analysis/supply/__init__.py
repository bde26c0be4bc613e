"""What a design draws from its rails, and what its regulators give."""
