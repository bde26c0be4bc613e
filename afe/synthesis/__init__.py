"""From targets to values: one stage, or a whole design."""
