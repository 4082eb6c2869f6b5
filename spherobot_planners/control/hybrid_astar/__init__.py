"""Driving a robot that has a turning radius: arcs forwards and back where following fails."""
