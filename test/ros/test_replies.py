"""Replies that the middleware drops, between a server and a client in this process."""

import warnings
from collections import Counter

import pytest
from nav2_msgs.action import FollowPath, Wait
from rclpy.action import ActionClient, ActionServer
from ros.harness import LATCHED, SUCCEEDED, Stack, new_namespace, path
from std_srvs.srv import Trigger

from spherobot_planners.nodes.common import rclpy_workarounds as replies


@pytest.fixture
def stack(tmp_path, monkeypatch):
    """`tries` counts what is sent. While `drops` is set, each first try is lost."""

    def watched(name, send):
        def watching(*reply):
            stack.tries[name] += 1
            if stack.drops and stack.tries[name] == 1:
                warnings.warn(f"{replies.DROPPED} (timeout)", RuntimeWarning, stacklevel=1)
            else:
                send(*reply)

        return watching

    def succeed(goal):
        goal.succeed()
        return Wait.Result()

    for owner, name in replies.SENDERS:
        owner = getattr(replies.native, owner)
        monkeypatch.setattr(owner, name, watched(name, getattr(owner, name)))
    with Stack([], tmp_path, new_namespace()) as stack:
        stack.tries, stack.drops = Counter(), False
        stack.node.create_service(Trigger, "ask", lambda *_: Trigger.Response(success=True))
        ActionServer(stack.node, Wait, "wait", succeed)
        yield stack


def test_a_client_gets_a_reply_that_was_dropped_at_first(stack):
    replies.resend_dropped_replies(stack.node)
    stack.drops = True
    assert stack.call(Trigger, "ask").success
    assert stack.send(Wait, "wait").status == SUCCEEDED
    assert list(stack.tries.values()) == [2, 2, 2]


def test_a_real_drop_is_noticed(stack):
    replies.resend_dropped_replies(stack.node)
    # The request of a latched client arrives, but its reply channel never matches.
    asker = stack.node.create_client(Trigger, "ask", qos_profile=LATCHED)
    sender = ActionClient(stack.node, Wait, "wait", goal_service_qos_profile=LATCHED)
    stack.wait(lambda: stack.node.count_services("ask"))
    asker.call_async(Trigger.Request())
    sender.send_goal_async(Wait.Goal())
    stack.wait(lambda: stack.tries["service_send_response"] > 1 < stack.tries["send_goal_response"])


def test_a_path_is_converted_only_after_it_has_been_acknowledged(stack):
    def conclude(goal):
        seen.append((stack.tries["send_goal_response"], goal.request.unpack().path))
        goal.succeed()
        return FollowPath.Result()

    seen, line = [], path(*[(x, 1.0) for x in range(50)])
    ActionServer(stack.node, replies.acknowledging_first(FollowPath), "follow", conclude)
    assert stack.send(FollowPath, "follow", path=line).status == SUCCEEDED
    assert seen == [(1, line)]


def test_another_rclpy_gets_the_plain_action(monkeypatch):
    monkeypatch.setattr(replies, "deserialize_message", lambda *_: FollowPath.Goal())
    assert replies.acknowledging_first(FollowPath) is FollowPath
