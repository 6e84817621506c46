"""Budgets side by side, observations, plots and the report."""
