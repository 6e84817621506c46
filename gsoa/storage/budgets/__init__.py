"""Budgets: their terms, their files, and the figures and tables that are made from them."""
