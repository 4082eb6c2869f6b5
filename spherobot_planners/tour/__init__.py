"""The best order for many goals."""
