"""A recorder's days, as the analyst reviews them."""
