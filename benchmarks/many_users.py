"""A hundred visitors on the Overview for twenty minutes, each moving a slider every 3 to 9 s. A quarter came
by a shared link, and two more run one design after another.

They are light clients on loopback, so that the time is the server's. One real browser does the same beside
them.
"""

import asyncio
import random
import re
import tempfile
import threading
import time
from contextlib import AsyncExitStack, suppress

import numpy as np
import psutil
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import sync_playwright

import windfarm
from benchmarks.common import header, row
from benchmarks.dashboard import redraw_s
from tests.browser.driving import Server, Visitor, launch
from tests.browser.protocol import LightVisitor
from windfarm.core.words import money
from windfarm.exchange.autosave import Store, new_id
from windfarm.project.evaluation import evaluate_cached
from windfarm.search.compilation import compile_everything

_VISITORS, _READERS, _OPTIMISERS, _SECONDS = 100, 25, 2, 1200
_LOST_S = 20.0
_THINKING_S = (3.0, 9.0)
_SLIDERS = {
    "Price": ("price_per_mwh", range(50, 100)),
    "Turbine cost": ("turbine_cost_per_kw", range(900, 1600, 10)),
}


async def _slide(user: LightVisitor, chance: random.Random, until: float) -> list[tuple[float, dict, str]]:
    """Each move's time, the money after it, and the NPV that came back."""
    moves, money_now = [], {}
    await asyncio.sleep(chance.uniform(0, _THINKING_S[1]))
    while time.monotonic() < until:
        label = chance.choice(list(_SLIDERS))
        field, values = _SLIDERS[label]
        money_now = money_now | {field: chance.choice([each for each in values if each != user.shown(label)])}
        began = time.monotonic()
        await user.slide(label, money_now[field])
        with suppress(TimeoutError):
            await user.settle(_LOST_S)
        moves.append((time.monotonic() - began, money_now, re.sub(r"\\", "", user.find("NPV").body)))
        await asyncio.sleep(max(began + chance.uniform(*_THINKING_S) - time.monotonic(), 0))
    return moves


async def _optimise(user: LightVisitor, until: float) -> int:
    searches = 0
    while time.monotonic() < until:
        if user.finished.is_set() and not user.find("Find the best design").disabled:
            await user.click("Find the best design")
            searches += 1
        await asyncio.sleep(0.3)
    return searches


def _browse(url: str, seconds: float, ready: threading.Event) -> list[float]:
    with sync_playwright() as playwright:
        user, times_s = Visitor(launch(playwright), url, (1440, 900)), []
        user.page.locator(".js-plotly-plot .point").first.wait_for()
        user.page.set_default_timeout(1000 * _LOST_S)
        ready.set()
        until = time.monotonic() + seconds
        while time.monotonic() < until:
            time.sleep(random.uniform(*_THINKING_S))
            try:
                times_s.append(redraw_s(user, lambda: user.slide("Price", 0.3 + 0.15 * (len(times_s) % 2))))
            except PlaywrightTimeout:
                times_s.append(_LOST_S)
        return times_s


async def _memory_mb(process: psutil.Process, until: float) -> list[tuple[float, float]]:
    """The server's own, and that of the processes in which it searches."""
    readings = []
    while time.monotonic() < until:
        with suppress(psutil.NoSuchProcess):
            own, *others = (each.memory_info().rss / 1e6 for each in (process, *process.children()))
            readings.append((own, sum(others)))
        await asyncio.sleep(1)
    return readings


async def _crowd(server: Server, seconds: float) -> None:
    hills = windfarm.load_project("hills")
    async with AsyncExitStack() as stack:
        store, owner = Store(server.folder / "autosave.sqlite"), new_id()
        store.save(owner, hills)
        queries = [f"view={store.share(owner, hills).token}"] * _READERS + [""] * (
            _VISITORS - _READERS + _OPTIMISERS
        )
        users = [await stack.enter_async_context(LightVisitor(server.port, query=each)) for each in queries]
        browsing = asyncio.create_task(
            asyncio.to_thread(_browse, server.url, seconds, ready := threading.Event())
        )
        await asyncio.to_thread(ready.wait, 60)
        until = time.monotonic() + seconds
        sliding, searches, browser_s, memory_mb = await asyncio.gather(
            asyncio.gather(
                *(_slide(user, random.Random(seed), until) for seed, user in enumerate(users[:_VISITORS]))
            ),
            asyncio.gather(*(_optimise(user, until) for user in users[_VISITORS:])),
            browsing,
            _memory_mb(psutil.Process(server.process.pid), until),
        )
    moves = [move for own in sliding for move in own]
    lost = sum(
        npv != money(evaluate_cached(hills.replace(economics=hills.economics.replace(**changed))).npv, "USD")
        for _, changed, npv in moves
    )
    header("Visitors", "Moves", "Median", "95th percentile", "Slowest")
    for name, times_s in (
        (f"{_VISITORS} light clients", [move[0] for move in moves]),
        ("The browser", browser_s),
    ):
        row(name, len(times_s), *(f"{value:.2f} s" for value in np.percentile(times_s, [50, 95, 100])))
    print(
        f"\n{sum(user.partial_runs for user in users) / len(moves):.0%} of the moves redrew only the figures."
    )
    errors = sum(user.errors for user in users) + server.log.read_text().count("Traceback")
    print(f"{lost} gave no NPV or a wrong one; {errors} errors; {sum(searches)} designs.\n")
    header("Memory, MB", *(f"Fifth {number}" for number in range(1, 6)))
    for name, readings in zip(("The server", "Its search processes"), np.transpose(memory_mb), strict=True):
        row(name, *(f"{part.mean():,.0f}" for part in np.array_split(readings, 5)))


def run(seconds: float = _SECONDS) -> None:
    compile_everything()
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        asyncio.run(asyncio.wait_for(_crowd(server, seconds), seconds + 300))
