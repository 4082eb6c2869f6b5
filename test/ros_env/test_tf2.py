"""What the nodes rely on in tf2_ros. It must hold for the stand-in and for the real one alike."""

import math

import pytest
import tf2_ros
from geometry_msgs.msg import TransformStamped
from rclpy.time import Time


def transform(parent, child, seconds, x, yaw):
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id, message.header.stamp = parent, Time(seconds=seconds).to_msg()
    message.transform.translation.x, turn = float(x), message.transform.rotation
    turn.z, turn.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return message


@pytest.fixture
def buffer():
    buffer = tf2_ros.Buffer()
    for seconds, x, yaw in ((1, 0, 0), (3, 4, math.pi - 0.2)):
        buffer.set_transform(transform("odom", "base_link", seconds, x, yaw), "test")
    for seconds in (0.5, 2):
        buffer.set_transform(transform("map", "odom", seconds, 10, 0), "test")
    buffer.set_transform_static(transform("base_link", "laser", 0, 1, 0), "test")
    return buffer


def test_time_zero_is_the_latest_moment_of_the_whole_chain(buffer):
    found, yaw = buffer.lookup_transform("map", "laser", Time()), math.pi / 2 - 0.1
    shift = found.transform.translation
    assert found.header.stamp.sec == 2
    assert (shift.x, shift.y) == pytest.approx((12 + math.cos(yaw), math.sin(yaw)))


def test_the_reverse_lookup_is_the_inverse(buffer):
    shift = buffer.lookup_transform("laser", "map", Time(seconds=1)).transform.translation
    assert (shift.x, shift.y) == pytest.approx((-11, 0))


@pytest.mark.parametrize(
    ("frame", "seconds", "error"),
    [
        ("laser", 2.5, tf2_ros.ExtrapolationException),
        ("laser", 0.7, tf2_ros.ExtrapolationException),
        ("camera", 0, tf2_ros.LookupException),
    ],
)
def test_what_is_not_known_is_not_guessed(buffer, frame, seconds, error):
    assert not buffer.can_transform("map", frame, Time(seconds=seconds))
    with pytest.raises(error):
        buffer.lookup_transform("map", frame, Time(seconds=seconds))


def test_clearing_keeps_only_static_transforms(buffer):
    buffer.clear()
    assert buffer.can_transform("base_link", "laser", Time())
    assert not buffer.can_transform("odom", "base_link", Time())
