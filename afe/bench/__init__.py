"""Reading measurements, comparing them with a design, and diagnosing a difference."""
