"""The `bridge` node."""
