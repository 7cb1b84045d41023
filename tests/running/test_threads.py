import threading

import pytest

from dflp.problem.loading import loading_code
from dflp.running.clock import Clock
from dflp.running.exchange import Exchange
from dflp.running.threads import for_each, in_threads


def test_each_item_is_done_once_and_an_error_reaches_the_caller():
    done = []
    for_each(range(100), done.append, 3)
    assert sorted(done) == list(range(100))
    with pytest.raises(ZeroDivisionError):
        for_each(range(-5, 5), lambda number: 1 / number, 3)


def test_a_clock_stands_still_only_while_its_own_threads_load_code():
    own = Clock()
    other = Clock()
    pauses = []

    def load():
        with loading_code():
            pauses.append((own.seconds == own.seconds, other.paused_seconds))

    def work():
        own.time_this_thread()
        in_threads([load, load])

    (thread := threading.Thread(target=work)).start()
    thread.join()
    assert (pauses, own.paused_seconds) == ([(True, 0)] * 2, 0)


def test_a_thread_never_waits_for_its_own_progress():
    exchange = Exchange(2)
    exchange.leave(1)
    (thread := threading.Thread(target=exchange.best_of_others, args=(0, 100), daemon=True)).start()
    thread.join(60)
    assert not thread.is_alive()
