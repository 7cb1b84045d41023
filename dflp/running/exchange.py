"""Lets threads share plans without letting their timing change the result."""

import math
import threading

from dflp.problem.checks import Array
from dflp.problem.result import Cost


class Exchange:
    """Each post is stamped with its thread's effort so far, and a thread reads only posts older than half its own.

    In a run counted in sweeps, what it reads is then always the same. It waits only for a thread twice as slow.
    """

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._changed = threading.Condition()
        self._progress = [0.0] * threads
        self._posts: list[list[tuple[float, Cost, Array]]] = [[] for _ in range(threads)]

    def advance(self, thread: int, effort: float) -> None:
        with self._changed:
            self._progress[thread] = effort
            self._changed.notify_all()

    def leave(self, thread: int) -> None:
        self.advance(thread, math.inf)

    def post(self, thread: int, effort: float, cost: Cost, plan: Array) -> None:
        """Share a thread's new best plan."""
        with self._changed:
            posts = self._posts[thread]
            posts.append((effort, cost, plan))
            while len(posts) > 1 and posts[1][0] < min(self._progress) / 2:
                del posts[0]

    def best_of_others(self, thread: int, effort: float) -> list[Array]:
        """One plan, or none."""
        horizon = effort / 2
        self.advance(thread, effort)  # or it might wait for itself
        with self._changed:
            self._changed.wait_for(lambda: min(self._progress) >= horizon)
            visible = [[post for post in posts if post[0] < horizon] for posts in self._posts]
        latest = [posts[-1] for other, posts in enumerate(visible) if posts and other != thread]
        return [min(latest, key=lambda post: post[1])[2]] if latest else []
