"""Emulated hardware, which the real drivers talk to byte for byte."""
