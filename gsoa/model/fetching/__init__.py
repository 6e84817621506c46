"""The public files that a case lacks: finding them, surveying them and downloading them."""
