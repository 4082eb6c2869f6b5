"""`controller_server`."""
