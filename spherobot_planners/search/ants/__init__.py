"""Ant colonies, and the inline pieces that their kernels share."""
