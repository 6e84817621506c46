"""The same chemistry in one box."""
