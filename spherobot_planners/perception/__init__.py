"""From range readings to obstacles and tracked movers."""
