"""The one lock around netCDF and HDF5, neither of which is safe under threads."""

import threading

NETCDF_LOCK = threading.RLock()
