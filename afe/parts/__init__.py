"""Datasheet figures as data, and their loader."""

from afe.parts.library import Library, built_in
from afe.parts.part import IDEAL, Caveat, Part

__all__ = ["IDEAL", "Caveat", "Library", "Part", "built_in"]
