"""Driving into a charging dock and out of it, as Nav2's docking server does."""
