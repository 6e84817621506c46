"""Tables and names as people read them."""
