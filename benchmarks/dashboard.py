"""The first visit, and from letting go of a slider or a turbine until Chromium has drawn the result."""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial

import psutil
from playwright.sync_api import Browser, sync_playwright

from benchmarks.common import header, row
from benchmarks.first_start import whole_overview
from tests.browser.driving import Server, Visitor, launch
from windfarm.search.compilation import compile_everything

# Times the next redraw in the page itself: from the pointer's release to the frame after the run's end.
STOPWATCH = """() => {
  const app = document.querySelector("[data-testid=stApp]");
  window.redrawSeconds = null;
  document.addEventListener("pointerup", (release) => {
    const watcher = new MutationObserver(() => {
      if (app.dataset.testScriptState !== "notRunning") return;
      watcher.disconnect();
      const done = () => (window.redrawSeconds = (performance.now() - release.timeStamp) / 1000);
      requestAnimationFrame(() => setTimeout(() => requestAnimationFrame(done)));
    });
    watcher.observe(app, { attributeFilter: ["data-test-script-state"] });
  }, { once: true, capture: true });
}"""


def redraw_s(user: Visitor, action: Callable[[], object]) -> float:
    user.page.evaluate(STOPWATCH)
    action()
    return float(user.page.wait_for_function("window.redrawSeconds").json_value())


def _report(name: str, user: Visitor, server: Server, action: Callable[[int], object]) -> None:
    process, times_s, costs_s = psutil.Process(server.process.pid), [], []
    for number in range(16):
        before_s = sum(process.cpu_times()[:2])
        times_s.append(redraw_s(user, partial(action, number)))
        user.page.wait_for_timeout(500)
        costs_s.append(sum(process.cpu_times()[:2]) - before_s)
    cost_ms = 1000 * statistics.mean(costs_s[1:])
    row(name, f"{statistics.median(times_s[1:]):.2f} s", f"{max(times_s[1:]):.2f} s", f"{cost_ms:.0f} ms")


def _first_visit_s(browser: Browser, url: str) -> float:
    began = time.perf_counter()
    whole_overview(browser, url).close()
    return time.perf_counter() - began


def _first_visits(browser: Browser, folder: str) -> None:
    header("The whole Overview, for a new browser", "Time")
    with Server(folder) as server:
        row("On a server just started", f"{_first_visit_s(browser, server.url):.1f} s")
        later_s = statistics.median(_first_visit_s(browser, server.url) for _ in range(5))
        row("On a running server", f"{later_s:.1f} s")


def run() -> None:
    compile_everything()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = launch(playwright)
        _first_visits(browser, folder)
        print()
        header("Action", "Median of 15", "Slowest", "The server's CPU")
        with Server(folder) as server:
            user = Visitor(browser, server.url, (1440, 900))

            def slide(label: str) -> Callable[[int], object]:
                return lambda number: user.slide(label, 0.25 + 0.3 * (number % 2) + number / 55)

            def drop(number: int) -> None:
                user.hold("path.turbine", number, 9, 9)
                user.page.mouse.up()

            for label in ("Price", "Turbine cost", "Discount rate", "Wind from", "Number of turbines"):
                _report(f"Overview: {label}", user, server, slide(label))
            _report("Overview: dropping a turbine", user, server, drop)
            user.go("Economics")
            for tab in ("How many turbines", "Cash flows", "Risk"):
                user.tab(tab)
                _report(f"Economics, {tab}: Price", user, server, slide("Price of electricity"))
