"""Runs a node's callbacks, with a short cut for the topics that come at every step."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node

_CHORES_PERIOD = 0.05  # s
_STAY_AWAKE = 0.001  # s


def _is_crowded() -> bool:
    """Whether more threads want to run at this moment than there are cores."""
    try:
        running = int(Path("/proc/loadavg").read_text().split()[3].partition("/")[0])
    except (OSError, ValueError, IndexError):
        return True
    return running > (os.cpu_count() or 1)


class Pump:
    """rclpy's executor lists every service and timer again for each message, which costs more
    than a step of the flight. So the urgent subscriptions get a wait set of their own, built as
    `rclpy.wait_for_message` builds one, and the executor has a turn every 50 ms.
    """

    def __init__(self, node: Node, hurried: bool = False) -> None:
        self._node, self.hurried = node, hurried
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)
        self._urgent: list[Any] = []
        self._wait_set: Any = None
        self._chores_due = self._crowding = 0.0

    def subscribe(self, kind: type, topic: str, callback: Callable[[Any], None], qos: Any) -> Any:
        subscription = self._node.create_subscription(kind, topic, callback, qos)
        self._watch([*self._urgent, subscription])
        return subscription

    def unsubscribe(self, subscription: Any) -> None:
        self._watch([each for each in self._urgent if each is not subscription])
        self._node.destroy_subscription(subscription)

    def _watch(self, subscriptions: list[Any]) -> None:
        self._urgent = subscriptions
        handle = self._node.context.handle
        self._wait_set = rclpy_implementation.WaitSet(len(self._urgent), 0, 0, 0, 0, 0, handle)

    def turn(self, timeout: float = _CHORES_PERIOD) -> None:
        """Handles what has come, waiting up to `timeout` for it."""
        if not self._urgent:
            self._executor.spin_once(timeout)
            return
        if (now := time.monotonic()) >= self._chores_due:
            self._chores_due = now + _CHORES_PERIOD
            self._crowding += 0.2 * (_is_crowded() - self._crowding)
            self._do_chores()
            return
        # Waking a sleeping core takes longer than a step, so a node in a hurry stays awake a while.
        # On a crowded machine that would only give the core away for whole time slices.
        while (
            self.hurried
            and self._crowding < 0.7
            and time.monotonic() < now + min(timeout, _STAY_AWAKE)
        ):
            if self._take(self._urgent):
                return
            os.sched_yield()
        self._wait_set.clear_entities()
        for subscription in self._urgent:
            self._wait_set.add_subscription(subscription.handle)
        left = min(now + timeout, self._chores_due) - time.monotonic()
        self._wait_set.wait(max(int(left * 1e9), 0))
        ready = self._wait_set.get_ready_entities("subscription")
        self._take([each for each in self._urgent if each.handle.pointer in ready])

    def _take(self, subscriptions: list[Any]) -> bool:
        took, watched = False, self._urgent
        for subscription in subscriptions:
            if self._urgent is not watched:  # a callback has changed them
                break
            if taken := subscription.handle.take_message(subscription.msg_type, False):
                subscription.callback(taken[0])
                took = True
        return took

    def _do_chores(self) -> None:
        """All that one look finds, where `spin_once` would run only the first."""
        with suppress(TimeoutException):
            while True:
                task, _, _ = self._executor.wait_for_ready_callbacks(timeout_sec=0.0)
                task()
                if task.exception():
                    raise task.exception()

    def close(self) -> None:
        self._wait_set = None
        self._executor.shutdown(timeout_sec=0.0)
