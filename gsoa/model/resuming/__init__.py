"""Going on with the run that a folder holds: whether it may, and what it takes over."""
