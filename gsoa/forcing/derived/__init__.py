"""Recipes for the fields that no catalog gives. Importing a module registers its recipes."""

from gsoa.forcing.derived import air, chemistry, clouds, surface, winds

__all__ = ["air", "chemistry", "clouds", "surface", "winds"]
