"""Lets threads share plans without letting their timing change the result."""

import math
import threading
from typing import Any, NamedTuple

from dflp.problem.result import Cost


class _Post(NamedTuple):
    effort: float
    cost: Cost
    plan: Any  # Each search has its own form of a plan.


class Exchange:
    """Each post is stamped with its thread's effort so far, and a thread reads only posts older than half its own.

    In a run counted in sweeps, what it reads is then always the same. It waits only for a thread twice as slow.
    """

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._changed = threading.Condition()
        self._progress = [0.0] * threads
        self._posts: list[list[_Post]] = [[] for _ in range(threads)]

    def advance(self, thread: int, effort: float) -> None:
        with self._changed:
            self._progress[thread] = effort
            self._changed.notify_all()

    def leave(self, thread: int) -> None:
        self.advance(thread, math.inf)

    def post(self, thread: int, effort: float, cost: Cost, plan: Any) -> None:
        """Share a thread's new best plan."""
        with self._changed:
            posts = self._posts[thread]
            posts.append(_Post(effort, cost, plan))
            # No thread will read a post again once the next one is visible to all.
            while len(posts) > 1 and posts[1].effort < min(self._progress) / 2:
                del posts[0]

    def best_of_others(self, thread: int, effort: float) -> list[Any]:
        """The best plan that this thread may see of the others', in a list. It is empty if there is none yet."""
        horizon = effort / 2
        self.advance(thread, effort)  # Without this, the thread might wait for itself.
        with self._changed:
            self._changed.wait_for(lambda: min(self._progress) >= horizon)
            visible = [[post for post in posts if post.effort < horizon] for posts in self._posts]
        latest = [posts[-1] for other, posts in enumerate(visible) if posts and other != thread]
        return [min(latest, key=lambda post: post.cost).plan] if latest else []
