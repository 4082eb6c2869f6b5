"""Which nodes each launch file starts."""
