"""Gridded files of any format: their variables, their axes and their cells."""
