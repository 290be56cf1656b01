import queue
import threading

import pytest

from windfarm import InputError, design, load_project, optimize
from windfarm.ui import page_queue, search_process
from windfarm.ui.search_process import in_another_process


def apart(search, *arguments, on_progress=lambda progress: None, stop=None, **options):
    stop = stop or threading.Event()
    return in_another_process(search, *arguments, stop=stop, on_progress=on_progress, **options)


def test_a_search_in_another_process_repeats_stops_refuses_and_outlives_a_crash(monkeypatch):
    monkeypatch.setattr(search_process, "_idle", queue.LifoQueue())  # the last line counts this test's alone
    project = load_project("hills").replace(layout=[], frontier=None)
    request = {"turbines": ["Generic 7 MW, 163 m"], "iterations": 300, "seed": 3}
    there, here = apart(design, project, **request), design(project, **request)
    assert (there.project, there.npv, there.warnings) == (here.project, here.npv, here.warnings)

    stop = threading.Event()
    found = apart(
        optimize, project, 10, seconds=3000, stop=stop, on_progress=lambda now: now.layout and stop.set()
    )
    assert (found.stopped, found.count) == (True, 10)
    assert not apart(optimize, project, 5, iterations=50).stopped

    with pytest.raises(InputError, match="objective"):
        apart(optimize, project, 5, objective="fame")
    _, process = search_process._idle.queue[-1]
    with pytest.raises(EOFError):
        apart(optimize, project, 5, seconds=3000, on_progress=lambda _: process.kill())
    assert search_process._idle.empty()


def test_only_a_busy_server_searches_elsewhere(monkeypatch):
    monkeypatch.setattr(search_process, "PAGE_QUEUE", pages := page_queue.PageQueue())
    monkeypatch.setattr(search_process, "in_another_process", lambda search: "there")
    monkeypatch.setattr(page_queue, "_WITHIN_S", 1e9)
    places = []
    for _ in range(25):
        with pages.take():
            places.append(search_process.where_there_is_room(lambda: "here"))
    assert (places[0], places[-1]) == ("here", "there")
    monkeypatch.setattr(page_queue, "_WITHIN_S", 0.0)
    assert not pages.is_busy
