"""One operator each: a small class over numba kernels. No files and no xarray."""
