"""Cells, layers, regridding and the sun."""
