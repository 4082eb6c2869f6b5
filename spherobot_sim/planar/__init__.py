"""The planar simulator: a disc that moves as it is told."""
