"""One reader for each file format: maps, terrain, goals and profiles."""
