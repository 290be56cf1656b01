"""Ten Chromium sessions on loopback for three minutes: two optimise, and eight move the price slider."""

import random
import tempfile
import time

import numpy as np
import psutil
from playwright.sync_api import Page, sync_playwright
from playwright.sync_api import TimeoutError as PlaywrightTimeout

from benchmarks.common import header, row
from benchmarks.dashboard import STOPWATCH
from tests.browser.driving import Server, Visitor, launch

_SECONDS = 180
_LOST_S = 20.0
_THINKING_S = (3.0, 9.0)


def _optimiser(user: Visitor) -> Visitor:
    user.go("Optimization")
    user.choose("Time budget", "5 minutes")
    return user


def _slider(user: Visitor) -> Visitor:
    user.go("Economics")
    user.page.get_by_text("NPV by number of turbines").wait_for()
    user.settle()
    return user


def _last_redraw_s(page: Page) -> float:
    """A click that brings no redraw counts as the slowest of all."""
    try:
        return float(page.wait_for_function("window.redrawSeconds", timeout=1000 * _LOST_S).json_value())
    except PlaywrightTimeout:
        return _LOST_S


def run() -> None:
    chance, times_s, memory_mb = random.Random(1), [], []
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server, sync_playwright() as playwright:
        browser, process = launch(playwright), psutil.Process(server.process.pid)
        sliders = [_slider(Visitor(browser, server.url, (1440, 900))) for _ in range(8)]
        optimisers = [_optimiser(Visitor(browser, server.url, (1440, 900))) for _ in range(2)]
        spots = [
            [user.slider_spot("Price of electricity", share) for share in (0.2, 0.45, 0.6, 0.75)]
            for user in sliders
        ]
        for user in optimisers:
            user.button("Optimise").click()
        began = time.monotonic()
        due, moves = [began + chance.uniform(0, _THINKING_S[1]) for _ in sliders], [0] * len(sliders)
        # Each user acts on their own clock, so redraws overlap as they would in life.
        while (now := min(due)) < began + _SECONDS:
            index = due.index(now)
            page = sliders[index].page
            page.wait_for_timeout(1000 * max(now - time.monotonic(), 0))
            if moves[index]:
                times_s.append(_last_redraw_s(page))
            page.evaluate(STOPWATCH)
            page.mouse.click(*spots[index][moves[index] % 4], delay=60)
            due[index], moves[index] = time.monotonic() + chance.uniform(*_THINKING_S), moves[index] + 1
            memory_mb.append(process.memory_info().rss / 1e6)
        assert all(user.button("Stop").is_visible() for user in optimisers)
        errors = sum(
            len(user.errors) + user.page.get_by_test_id("stException").count()
            for user in sliders + optimisers
        )
        errors += server.log.read_text().count("Traceback")
    header(
        "Redraws", "Median", "95th percentile", "Slowest", "Lost clicks", "Errors", "Server memory, by minute"
    )
    thirds = ", ".join(f"{part.mean():.0f}" for part in np.array_split(np.array(memory_mb), 3))
    row(
        len(times_s),
        *(f"{value:.2f} s" for value in np.percentile(times_s, [50, 95, 100])),
        times_s.count(_LOST_S),
        errors,
        f"{thirds} MB",
    )
