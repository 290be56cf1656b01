"""Running the dashboard on loopback and driving it in Chromium, for tests and benchmarks alike."""

import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

from playwright.sync_api import expect

PATIENCE_MS = 1000 * int(os.environ.get("WINDFARM_PATIENCE_S", 180))


def find_chromium():
    names = (os.environ.get("WINDFARM_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright, *flags):
    expect.set_options(timeout=PATIENCE_MS)
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    quiet.append("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    # With no graphics card, Chromium would otherwise spend the cores on emulating one.
    return playwright.chromium.launch(executable_path=find_chromium(), args=[*quiet, "--disable-gpu", *flags])


def shared_context(browser):
    return next(iter(browser.contexts), None) or browser.new_context(reduced_motion="reduce")


class Server:
    """`windfarm app`, from a folder of its own. `source` is another checkout to run in place of this one."""

    def __init__(self, folder, source=None, prelude="", **settings):
        self.start = (
            ["-c", f"{prelude}; from windfarm.cli import main; main()"] if prelude else ["-m", "windfarm"]
        )
        self.settings = settings | ({"PYTHONPATH": str(source)} if source else {})
        self.folder, self.log = Path(folder), Path(folder) / "server.log"
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"

    def __enter__(self):
        environment = (
            os.environ
            | {"WINDFARM_HOME": str(self.folder), "STREAMLIT_SERVER_HEADLESS": "true"}
            | self.settings
        )
        with self.log.open("a") as log:
            command = [sys.executable, *self.start, "app", "--port", str(self.port)]
            self.process = subprocess.Popen(command, cwd=self.folder, env=environment, stdout=log, stderr=log)
        while self.process.poll() is None:
            with socket.socket() as probe:
                if not probe.connect_ex(("127.0.0.1", self.port)):
                    return self
            time.sleep(0.1)
        raise RuntimeError(self.log.read_text())

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()


class Visitor:
    """One tab. The browser reaches no other machine, and a request that tries is noted in `outside`."""

    def __init__(self, browser, url, size=(1440, 1200), context=None):
        # Tabs share the browser's cache, and nothing else: a visit is known by its address alone.
        context = context or shared_context(browser)
        self.page, self.outside, self.errors = context.new_page(), [], []
        self.page.set_viewport_size({"width": size[0], "height": size[1]})
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("request", self._note)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.open(url)

    def _note(self, request):
        if not request.url.startswith(("http://127.0.0.1", "file:", "data:", "blob:")):
            self.outside.append(request.url)

    def open(self, url):
        self.page.goto(url)
        self.metric("NPV").wait_for()
        self.settle()

    def settle(self):
        self.page.wait_for_timeout(300)
        self.page.wait_for_selector("[data-test-script-state=notRunning]")

    def go(self, title):
        self.page.locator("header").get_by_role("link", name=title).click()
        expect(self.page.locator("h1")).to_contain_text(title)
        self.settle()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        self.settle()

    def unfold(self, title):
        self.page.locator("summary").filter(has_text=title).click()

    def button(self, name):
        return self.page.get_by_role("button", name=name).locator("visible=true").first

    def metric(self, label):
        card = self.page.get_by_test_id("stMetric").filter(has=self.page.get_by_text(label, exact=True))
        return card.first.get_by_test_id("stMetricValue")

    def changes(self, label, action):
        """Do something, and wait until a headline figure has changed."""
        before = self.metric(label).inner_text()
        action()
        expect(self.metric(label)).not_to_have_text(before)
        self.settle()

    def type(self, label, text):
        box = self.page.get_by_label(label, exact=True)
        box.fill(str(text))
        box.press("Enter")
        self.settle()

    def choose(self, label, typed):
        self.page.get_by_role("combobox", name=label).fill(typed)
        self.page.get_by_role("option", name=typed).first.click()
        self.settle()

    def upload(self, label, path):
        box = self.page.get_by_test_id("stFileUploader").filter(has_text=label).locator("input")
        expect(box).to_have_count(1)  # a used uploader stays beside its successor until the page is drawn
        box.set_input_files(path)

    def slider_spot(self, label, share):
        """Where to click to put a slider at a share of its range."""
        slider = self.page.get_by_test_id("stSlider").filter(has_text=label)
        slider.scroll_into_view_if_needed()
        box, thumb = (
            slider.bounding_box(),
            slider.get_by_test_id("stSliderThumbValue").locator("..").bounding_box(),
        )
        return box["x"] + 6 + share * (box["width"] - 12), thumb["y"] + thumb["height"] / 2

    def slide(self, label, share):
        self.page.mouse.click(*self.slider_spot(label, share))

    def download(self, name, path):
        with self.page.expect_download() as download:
            self.button(name).click()
        download.value.save_as(path)
        return path

    def spot(self, selector, index):
        shape = self.page.locator(selector).nth(index)
        shape.scroll_into_view_if_needed()
        box = shape.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def hold(self, selector, index, right_px, down_px):
        """Drag something on the map, without letting go."""
        x, y = self.spot(selector, index)
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + right_px, y + down_px, steps=4)
