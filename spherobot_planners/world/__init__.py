"""Maps, and the files they come from."""
