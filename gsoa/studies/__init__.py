"""Many cases on dask."""
