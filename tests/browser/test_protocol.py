"""A real server, and visitors with no browser."""

import asyncio
import re
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qs

import pytest

pytest.importorskip("playwright", reason="the browser tests need Playwright, from the `test` extra")
from protocol import LightVisitor

from windfarm import design, load_project
from windfarm.exchange.autosave import Store, new_id

pytestmark = pytest.mark.xdist_group("browser")


async def hurry(port):
    async with LightVisitor(port) as visitor:
        for step in range(12):
            for label, value in {
                "Price": 50 + step,
                "Turbine cost": 1000 + 10 * step,
                "Discount rate": 4 + step % 3,
            }.items():
                await visitor.slide(label, value)
                await asyncio.sleep(step / 2000)
            await visitor.settle()
        await visitor.rerun()
        await visitor.settle()
        return parse_qs(visitor.query)["id"][0]


def test_a_move_is_not_lost_when_the_next_one_interrupts_it(server):
    with ThreadPoolExecutor() as pool:  # Playwright may have this thread's loop
        name = pool.submit(asyncio.run, hurry(server.port)).result()
    saved = Store(server.folder / "autosave.sqlite").load(name)[0].economics
    assert (saved.price_per_mwh, saved.turbine_cost_per_kw, saved.discount_rate) == (61, 1110, 0.06)


def shown(visitor):
    """Each element's content. A slider's is the browser's own, and an address or an id says nothing."""
    found = {}
    for place, message in visitor.drawn.items():
        element = visitor.cache.get(message.ref_hash, message).delta.new_element
        if (kind := element.WhichOneof("type")) and kind != "slider":
            found[place] = re.sub(r'(\bid|file_id): ".*"', "", str(element))
    return found


async def compare_with_whole_pages(port, query, moves):
    async with LightVisitor(port, query=query, kept_messages=1000) as visitor:
        for label, value in moves:
            await visitor.slide(label, value)
            await visitor.settle()
            patched = shown(visitor)
            assert visitor.polls, "the tab would not hear of another's change"
            await visitor.rerun()
            await visitor.settle()
            assert patched == shown(visitor), (label, value)
        return visitor.partial_runs


@pytest.mark.parametrize("reader", [False, True])
def test_redrawing_the_figures_alone_gives_what_the_whole_page_would(server, reader):
    """The moves pass from Build to Does not pay, and back to where they began."""
    project, store, name = load_project("hills"), Store(server.folder / "autosave.sqlite"), new_id()
    if not reader:
        project = design(project, iterations=300, seed=1, turbines=[project.turbine, "IEA 3.4 MW"]).project
    store.save(name, project)
    query = f"view={store.share(name, project).token}" if reader else f"id={name}"
    moves = [("Price", price) for price in (120, 125, 60, 20, 21, project.economics.price_per_mwh)]
    moves += [("Turbine cost", 900), ("Turbine cost", 950), ("Discount rate", 5), ("Wind from", 10)]
    with ThreadPoolExecutor() as pool:
        partial_runs = pool.submit(asyncio.run, compare_with_whole_pages(server.port, query, moves)).result()
    assert 5 <= partial_runs < len(moves)
