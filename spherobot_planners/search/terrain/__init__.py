"""Planning on ground with heights, where a route has an energy."""
