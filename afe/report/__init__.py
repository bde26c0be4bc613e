"""Plots, schematics, the HTML page, JSON and the bill of materials."""

import lazy_loader  # type: ignore[import-untyped]

__getattr__, __dir__, __all__ = lazy_loader.attach(__name__, submodules=["plot"])
