"""Analyses of a design. Each works from the solved circuit, and has no formula for any one stage."""
