"""Run settings and overrides."""
