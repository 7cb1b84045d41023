"""Users' methods, good and faulty. Tests copy this file, and name its functions."""

import contextlib
import ctypes
import itertools
import os
import random
import subprocess
import sys
import time
from pathlib import Path

BEST = [[0, 1, 2], [0, 2, 1]]  # of the instance `tiny`: 39


def staying(instance, *, seed, time_limit):
    return [list(range(instance.n_departments))] * instance.n_periods


def improving(instance, *, seed, time_limit):
    """Changes one list in place, and ends on a worse plan."""
    plan = [[0, 2, 1], [0, 2, 1]]
    for layouts in ([[1, 0, 2]] * 2, [[0, 1, 2]] * 2, BEST, [[1, 0, 2]] * 2):
        plan[:] = layouts
        yield plan
        time.sleep(0.03)


def guessing(instance, *, seed, time_limit):
    return [random.sample(range(instance.n_locations), instance.n_departments) for _ in range(instance.n_periods)]


def chatty(instance, *, seed, time_limit):
    print("thinking\x1b[2J", repr(sys.stdin.read()))
    os.write(1, b"from compiled code\n")
    return BEST


def wrong(instance, *, seed, time_limit):
    return [[0] * instance.n_departments] * instance.n_periods


def wrong_on_the_way(instance, *, seed, time_limit):
    yield wrong(instance, seed=seed, time_limit=time_limit)
    yield staying(instance, seed=seed, time_limit=time_limit)


def slow(instance, *, seed, time_limit):
    time.sleep(1.1 * time_limit + 0.2)
    return staying(instance, seed=seed, time_limit=time_limit)


def hanging(instance, *, seed, time_limit):
    sum(itertools.count())  # in compiled code, which hears no signal and holds the interpreter's lock


def hanging_later(instance, *, seed, time_limit):
    yield BEST
    Path("started").write_text(str(os.getpid()))
    hanging(instance, seed=seed, time_limit=time_limit)


def retrying(instance, *, seed, time_limit):
    while True:
        with contextlib.suppress(ImportError):
            __import__("absent")


def endless(instance, *, seed, time_limit):
    while True:
        yield guessing(instance, seed=seed, time_limit=time_limit)


def hanging_program(instance, *, seed, time_limit):
    with subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"]) as program:
        Path("started").write_text(str(program.pid))


def crashing(instance, *, seed, time_limit):
    ctypes.string_at(0)


def exiting(instance, *, seed, time_limit):
    os._exit(0)


def quitting(instance, *, seed, time_limit):
    sys.exit("enough")


def raising(instance, *, seed, time_limit):
    raise KeyError("lost")


def empty(instance, *, seed, time_limit):
    yield from ()


def raising_on_seed_1(instance, *, seed, time_limit):
    return (raising if seed == 1 else staying)(instance, seed=seed, time_limit=time_limit)


def raising_from_3_by_2(instance, *, seed, time_limit):
    is_large = instance.n_departments >= 3 and instance.n_periods >= 2
    return (raising if is_large else staying)(instance, seed=seed, time_limit=time_limit)
