"""One atmosphere, written as each archive stores it, and run down each road into gsoa."""
