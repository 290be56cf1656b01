"""With nothing compiled, from starting `windfarm app`: this checkout and the last release take turns.

First until a browser with an empty cache has drawn the whole Overview, and from there until a 10 s search
of the layout has ended.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.common import header, row
from tests.browser.driving import Server, launch

_ROOT, _RELEASE, _ROUNDS = Path(__file__).parent.parent, "9d172f5", 3
_PARTS = (".compact image.overlay", ".view image.overlay", ".js-plotly-plot .point", "[data-testid=stSlider]")


def whole_overview(browser: Browser, url: str) -> Page:
    """A new tab, once the wakes, the heatmap, the curves and the sliders are drawn."""
    page = browser.new_page()  # with nothing in its cache
    page.set_default_timeout(240_000)
    page.goto(url)
    for selector in _PARTS:
        page.locator(selector).first.wait_for()
    return page


def _search(page: Page) -> None:
    page.locator("header").get_by_role("link", name="Optimization").click()
    page.get_by_role("button", name="Optimise").locator("visible=true").first.click()
    stop = page.get_by_role("button", name="Stop").first
    stop.wait_for()
    stop.wait_for(state="hidden")


def _first_start_s(browser: Browser, source: Path) -> tuple[float, float]:
    began = time.perf_counter()
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder, source, NUMBA_CACHE_DIR=f"{folder}/empty") as server,
    ):
        page = whole_overview(browser, server.url)
        drawn = time.perf_counter()
        _search(page)
        searched = time.perf_counter()
        page.close()
        for child in psutil.Process(server.process.pid).children():
            child.kill()
    return drawn - began, searched - drawn


def run(rounds: int = _ROUNDS) -> None:
    with tempfile.TemporaryDirectory() as release, sync_playwright() as playwright:
        files = subprocess.run(["git", "archive", _RELEASE], cwd=_ROOT, capture_output=True, check=True)
        subprocess.run(["tar", "-x", "-C", release], input=files.stdout, check=True)
        for source in (release, _ROOT):  # or only the first round would pay for Python's own compiling
            subprocess.run([sys.executable, "-m", "compileall", "-q", f"{source}/windfarm"], check=True)
        browser = launch(playwright)
        times_s = [
            [_first_start_s(browser, source) for source in (Path(release), _ROOT)] for _ in range(rounds)
        ]
    header("Until", f"Release {_RELEASE}", "This checkout", "Share")
    for stage, name in enumerate(("The whole Overview", "The end of a 10 s search, from there")):
        then_s, now_s = (statistics.median(each[side][stage] for each in times_s) for side in (0, 1))
        row(name, f"{then_s:.1f} s", f"{now_s:.1f} s", f"{now_s / then_s:.2f}")
