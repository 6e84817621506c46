"""What every layer shares: errors, constants, units, text, tables and compiled kernels."""
