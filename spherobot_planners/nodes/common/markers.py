"""Pictures for RViz: the robot, tracked movers, and a tour's numbered goals."""

from collections.abc import Iterable, Sequence
from typing import Any

from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from spherobot_planners.mission.report import Report
from spherobot_planners.perception.mover import Mover
from spherobot_planners.world.pose import Goal
from spherobot_planners.world.zones import Zones

Colour = tuple[float, float, float, float]
BLUE: Colour = (0.1, 0.45, 0.9, 0.8)
GREEN: Colour = (0.1, 0.65, 0.3, 0.9)
RED: Colour = (0.85, 0.15, 0.15, 0.9)
ORANGE: Colour = (1.0, 0.55, 0.0, 0.8)
FAINT: Colour = (1.0, 0.55, 0.0, 0.2)
INK: Colour = (0.1, 0.1, 0.1, 1.0)
_MOST_POINTS = 2000


class Sketch:
    """A MarkerArray that replaces the one before it."""

    def __init__(self, head: Header) -> None:
        self._head = head
        self.message = MarkerArray(markers=[Marker(header=head, action=Marker.DELETEALL)])

    def add(
        self, kind: int, name: str, at: Sequence[float], size: Sequence[float], colour: Colour
    ) -> Marker:
        marker = Marker(header=self._head, ns=name, id=len(self.message.markers), type=kind)
        marker.pose.position = Point(x=float(at[0]), y=float(at[1]), z=float(at[2]))
        marker.scale = Vector3(x=float(size[0]), y=float(size[1]), z=float(size[2]))
        marker.color = ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=colour[3])
        self.message.markers.append(marker)
        return marker

    def disc(self, name: str, x: float, y: float, radius: float, colour: Colour) -> None:
        self.add(Marker.CYLINDER, name, (x, y, 0.03), (2 * radius, 2 * radius, 0.06), colour)

    def line(
        self, name: str, points: Iterable[Any], colour: Colour, kind: int = Marker.LINE_STRIP
    ) -> None:
        marker = self.add(kind, name, (0, 0, 0), (0.03, 0, 0), colour)
        marker.points = [Point(x=float(x), y=float(y)) for x, y in points]


def robot_markers(frame: str, radius: float) -> MarkerArray:
    sketch = Sketch(Header(frame_id=frame))
    body = sketch.add(Marker.SPHERE, "body", (0, 0, 0), [2 * radius] * 3, BLUE)
    nose = sketch.add(Marker.ARROW, "heading", (0, 0, radius), (1.3 * radius, 0.04, 0.04), INK)
    body.frame_locked = nose.frame_locked = True
    return sketch.message


def zone_markers(frame: str, zones: Zones) -> MarkerArray:
    """Outlines: red to keep out, orange to go slowly, green for a surface."""
    sketch = Sketch(Header(frame_id=frame))
    for zone in zones.zones:
        colour = RED if zone.keep_out else GREEN if zone.surface else ORANGE
        edges = zone.area.edges.reshape(-1, 2)[:_MOST_POINTS]
        sketch.line("zones", edges.tolist(), colour, Marker.LINE_LIST)
    return sketch.message


def track_markers(head: Header, movers: list[Mover], horizon: float) -> MarkerArray:
    """Each mover, the way it is going, and where it may be in `horizon` seconds."""
    sketch = Sketch(head)
    for x, y, vx, vy, radius, sigma, sigma_rate in movers:
        later = x + vx * horizon, y + vy * horizon
        sketch.disc("tracks", x, y, radius, ORANGE)
        sketch.line("predictions", [(x, y), later], ORANGE)
        sketch.disc("predictions", *later, radius + sigma + sigma_rate * horizon, FAINT)
    return sketch.message


def tour_markers(head: Header, goals: Sequence[Goal], report: Report | None = None) -> MarkerArray:
    """Goals numbered as given, or in visiting order once the report has one."""
    sketch = Sketch(head)
    order = report.order if report and report.order else list(range(len(goals)))
    numbers = {goal: str(place + 1) for place, goal in enumerate(order)}
    missed = {miss.goal for miss in report.missed} if report else set()
    reached = report.arrivals if report else {}
    for index, (x, y, *_) in enumerate(goals):
        colour = RED if index in missed else GREEN if index in reached else BLUE
        sketch.disc("goals", x, y, 0.15, colour)
        label = sketch.add(Marker.TEXT_VIEW_FACING, "numbers", (x, y + 0.4, 0.3), (0, 0, 0.45), INK)
        label.text = numbers.get(index, "x")
    if report and len(report.order) > 1:
        sketch.line("order", [goals[goal].point for goal in order], (*BLUE[:3], 0.3))
    return sketch.message
