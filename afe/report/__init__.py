"""Plots, schematics, the HTML page, JSON and the bill of materials."""
