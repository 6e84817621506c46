"""From files to fields on the grid: catalogs, units, time axes, derived fields and downloads."""
