import os

import pytest

pytest.importorskip("playwright", reason="the browser tests need Playwright, from the `test` extra")
from driving import Server, Visitor, find_chromium, launch, shared_context
from playwright.sync_api import sync_playwright

from windfarm.exchange.autosave import Store, new_id


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        absent = pytest.fail if os.environ.get("WINDFARM_REQUIRE_BROWSER") else pytest.skip
        absent("the browser tests need Chromium on the PATH")
    with sync_playwright() as playwright:
        yield launch(playwright, "--process-per-site")


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """Nearly every test sets off a search of all counts, whose quality none of them looks at."""
    prelude = "from windfarm.ui import counts; counts._QUICK_EFFORT //= 10"
    with Server(tmp_path_factory.mktemp("server"), prelude=prelude) as running:
        # This tab keeps the site's process alive, and so the compiled scripts: half of each page's load.
        shared_context(browser).new_page().goto(f"{running.url}/_stcore/health")
        yield running


@pytest.fixture
def user(browser, server, demo):
    """On the Site page of the flat demo."""
    name = new_id()
    Store(server.folder / "autosave.sqlite").save(name, demo)
    yield from watched(Visitor(browser, f"{server.url}/Site?id={name}"), server)


@pytest.fixture
def newcomer(browser, server):
    yield from watched(Visitor(browser, server.url, (1440, 900)), server)


def watched(visitor, server):
    yield visitor
    assert visitor.page.get_by_test_id("stException").count() == 0
    visitor.page.close()
    assert (visitor.outside, visitor.errors) == ([], [])
    assert "Traceback" not in server.log.read_text()
