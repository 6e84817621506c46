"""The run folder: its files, and results read back from them."""
