"""The pool of searches that visitors share."""

import threading
import time

import builders
import pytest

from windfarm import InputError, optimize
from windfarm.core import input_limits
from windfarm.ui import jobs
from windfarm.ui.jobs import Board, Job


def until(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def waiting_job(**more):
    return Job("Waiting", builders.project(), lambda stop, on_progress: stop.wait(), **more)


def test_searches_queue_in_order_for_a_bounded_pool():
    board, queued = Board(slots=2), [waiting_job() for _ in range(4)]
    for owner, job in enumerate(queued):
        board.submit(str(owner), "search", job)
    assert [board.place_in_queue(job) for job in queued] == [0, 0, 1, 2]
    board.submit("late", "frontier", brief := waiting_job(brief=True))
    assert board.place_in_queue(brief) == 0
    board.end(queued[0])
    until(lambda: queued[2].state == "running")
    assert board.place_in_queue(queued[3]) == 1
    assert board.of("1") == {"search": queued[1]}
    for job in (queued[3], *queued, brief):
        board.end(job)
    until(lambda: all(job.done for job in queued))
    assert queued[3].result is None


def test_a_full_queue_refuses(monkeypatch):
    monkeypatch.setattr(input_limits, "QUEUED_SEARCHES", 2)
    board = Board(slots=0)
    for owner in "ab":
        board.submit(owner, "search", waiting_job())
    with pytest.raises(InputError, match="searches waiting"):
        board.submit("c", "search", waiting_job())


def test_an_abandoned_search_ends_and_keeps_its_layout_for_a_while(monkeypatch):
    board, project = Board(slots=1), builders.project()
    job = Job("Search", project, lambda **control: optimize(project, 10, seconds=3000, **control))
    board.submit("gone", "search", job)
    until(lambda: job.progress and job.progress.layout)
    monkeypatch.setattr(jobs, "ABANDONED_AFTER_S", 0.0)
    until(lambda: job.done)
    assert board.of("gone")["search"].result.count == 10
    monkeypatch.setattr(jobs, "FORGOTTEN_AFTER_S", -1.0)
    board.tidy()
    assert board.of("gone") == {}


@pytest.mark.parametrize(
    ("error", "shown"), [(InputError("No room."), "No room."), (KeyError("secret"), "failed unexpectedly")]
)
def test_a_failure_frees_its_slot_and_leaves_a_message(error, shown):
    def fail(**_):
        raise error

    board, failing, ran = Board(slots=1), Job("Failing", builders.project(), fail), threading.Event()
    board.submit("a", "search", failing)
    board.submit("b", "search", Job("Next", builders.project(), lambda **_: ran.set()))
    until(ran.is_set)
    assert shown in failing.error and "secret" not in failing.error


def test_a_brief_search_that_is_ended_gives_up_at_once():
    board, project = Board(slots=1), builders.project()
    job = Job(
        "Counts", project, lambda **control: optimize(project, (1, 9), seconds=3000, **control), brief=True
    )
    board.submit("a", "frontier", job)
    until(lambda: job.progress)
    board.end(job)
    until(lambda: job.done)
    assert (job.result, job.error) == (None, "")
