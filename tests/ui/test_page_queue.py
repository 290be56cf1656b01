import threading
from concurrent.futures import ThreadPoolExecutor

from windfarm.ui import page_queue


def test_pages_are_drawn_one_at_a_time(monkeypatch):
    monkeypatch.setattr(page_queue, "_LONGEST_TURN_S", 60)
    queue, events = page_queue.PageQueue(), []

    def draw(number):
        with queue.take():
            events.append(number)
            threading.Event().wait(0.002)
            events.append(number)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(draw, range(24)))
    assert events[::2] == events[1::2] and sorted(events[::2]) == list(range(24))


def test_a_page_that_never_ends_holds_nobody_up():
    queue = page_queue.PageQueue()

    def draw():
        with queue.take():
            return "drawn"

    with ThreadPoolExecutor() as pool, queue.take():
        assert pool.submit(draw).result(timeout=60) == "drawn"
