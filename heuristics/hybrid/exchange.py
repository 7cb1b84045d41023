"""Lets threads share plans without letting their timing change the result."""

import math
import threading

from dflp.problem.checks import Array
from dflp.problem.result import Cost


class Exchange:
    """Each post is stamped with its thread's count of sweeps, and a thread reads only posts older than half its own.

    What it reads is then the same in every run, and it waits only for a thread that is twice as slow.
    """

    def __init__(self, threads: int) -> None:
        self.threads, self._changed = threads, threading.Condition()
        self._progress = [0.0] * threads
        self._posts: list[list[tuple[int, Cost, Array]]] = [[] for _ in range(threads)]

    def advance(self, thread: int, sweeps: float) -> None:
        with self._changed:
            self._progress[thread] = sweeps
            self._changed.notify_all()

    def leave(self, thread: int) -> None:
        self.advance(thread, math.inf)

    def post(self, thread: int, sweeps: int, cost: Cost, plan: Array) -> None:
        """Share a thread's new best plan."""
        with self._changed:
            posts = self._posts[thread]
            posts.append((sweeps, cost, plan))
            while len(posts) > 1 and posts[1][0] < min(self._progress) // 2:
                del posts[0]

    def best_of_others(self, thread: int, sweeps: int) -> list[Array]:
        """One plan, or none."""
        horizon = sweeps // 2
        with self._changed:
            self._changed.wait_for(lambda: min(self._progress) >= horizon)
            visible = [[post for post in posts if post[0] < horizon] for posts in self._posts]
        latest = [posts[-1] for other, posts in enumerate(visible) if posts and other != thread]
        return [min(latest, key=lambda post: post[1])[2]] if latest else []
