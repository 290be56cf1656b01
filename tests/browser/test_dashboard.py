"""The dashboard in real Chromium."""

import json
import re
from functools import partial

import builders
import numpy as np
import pandas as pd
import pytest
from driving import Server, Visitor
from playwright.sync_api import expect

import windfarm
from windfarm.exchange.autosave import Store, new_id
from windfarm.report import wording

pytestmark = pytest.mark.xdist_group("browser")  # one worker, so that one server serves them all


def saved_project(user, path):
    user.button("Project").click()
    user.download("Save project", path)
    user.page.keyboard.press("Escape")
    user.settle()
    return windfarm.load_project(path)


def test_from_a_year_of_wind_data_to_a_downloaded_layout(user, cli, tmp_path):
    speeds_ms, directions_deg = builders.weather(52_560, mean_ms=8.2)
    times = pd.date_range("2023-01-01", periods=52_560, freq="10min").strftime("%d.%m.%Y %H:%M")
    year = pd.DataFrame(
        {
            "Zeit": times,
            "Windgeschwindigkeit 60m": speeds_ms.round(2),
            "Windrichtung": directions_deg.round(1),
        }
    )
    year.to_csv(tmp_path / "mast.csv", sep=";", decimal=",", index=False)
    user.go("Wind")
    user.changes("Net energy", lambda: user.upload("Upload measured wind", tmp_path / "mast.csv"))
    expect(user.page.get_by_text("In use: mast.csv")).to_be_visible()
    expect(user.page.get_by_text("52,560 of 52,560")).to_be_visible()
    user.go("Turbine")
    user.changes("Net energy", lambda: user.choose("Turbine (type to search)", "V80"))
    user.go("Optimization")
    user.type("Number of turbines", 24)
    user.choose("Time budget", "2 seconds")
    user.changes("Turbines", user.button("Optimise the layout only").click)
    expect(user.page.get_by_text("Is the gain real?")).to_be_visible()
    user.go("Economics")
    user.changes("NPV", lambda: user.slide("Price of electricity", 0.5))
    user.go("Optimization")
    layout = user.download("Download layout CSV", tmp_path / "layout.csv")

    found = cli.json(
        "evaluate",
        "--wind",
        tmp_path / "mast.csv",
        "--turbine",
        "V80",
        "--layout",
        layout,
        "--set",
        "price_per_mwh=100",
    )
    assert found["count"] == 24
    assert user.metric("Net energy").inner_text() == f"{found['net_mwh'] / 1000:.1f} GWh/yr"
    assert user.metric("NPV").inner_text() == wording.money(found["npv"], "USD")
    assert pd.read_csv(layout).net_mwh.sum() == pytest.approx(found["net_mwh"], abs=0.2)
    assert not any("Turbine" in warning for warning in found["warnings"])


def test_a_search_survives_a_page_change_and_stop_keeps_its_best(user):
    user.go("Optimization")
    user.choose("Time budget", "10 minutes")
    user.button("Optimise the layout only").click()
    expect(user.page.get_by_text(re.compile(r"wake loss [3-6]\.\d %"))).to_be_visible()
    user.go("Site")
    user.changes("Wake loss", user.button("Stop").click)
    user.go("Optimization")
    expect(user.page.get_by_text("Stopped early")).to_be_visible()
    user.go("Site")
    user.unfold("Spacing, setback")
    user.type("Setback from the boundary (m)", 50)
    user.go("Optimization")
    expect(user.page.get_by_text("The inputs have changed since the last search")).to_be_visible()


def test_the_best_design_is_found_explained_and_a_rival_taken_in_one_click(user):
    user.type("Limit on tip height (m)", 180)
    user.go("Optimization")
    user.choose("Time budget", "5 seconds")
    user.go("Overview")
    user.changes("NPV", user.button("Find the best design").click)
    listed = user.page.locator(".st-key-shortlist")
    expect(listed.get_by_role("button", name="In use")).to_have_count(1)
    expect(listed).to_contain_text(user.metric("NPV").inner_text())
    expect(listed).to_contain_text("would win at")
    expect(user.page.locator(".st-key-checks")).to_contain_text("Passes all")
    user.changes("NPV", listed.get_by_role("button", name="Use", exact=True).first.click)
    expect(user.page.locator(".st-key-checks")).to_contain_text("Passes all")
    user.open(user.page.url)
    expect(listed.get_by_role("button", name="In use")).to_have_count(1)
    npv, (design, *_) = (
        user.metric("NPV").inner_text(),
        listed.locator("p").filter(has_text="×").all_inner_texts(),
    )
    user.button("Keep as scenario").click()
    expect(user.button("Kept")).to_be_disabled()
    user.go("Economics")
    user.tab("Scenarios")
    assert design.startswith(user.page.get_by_role("columnheader").nth(2).inner_text())
    assert user.metric("NPV").inner_text() == npv


def click_point(user, count):
    x, y = user.spot(".js-plotly-plot .trace .point", count - 1)
    user.page.mouse.move(x, y, steps=3)
    expect(user.page.locator(".hovertext")).to_contain_text(f"{count} turbines")
    user.page.wait_for_timeout(300)  # plotly drops a click that comes within 50 ms of its last hover
    user.changes("Turbines", lambda: user.page.mouse.click(x, y, delay=50))


def test_the_overview_fits_one_screen_and_its_parts_move_together(newcomer):
    page, turbines = newcomer.page, newcomer.page.locator(".compact path.turbine")
    expect(page.locator("h1")).to_have_text("Overview · Hills")
    wakes = page.locator(".compact image.overlay")
    for part in (".compact svg", ".view svg", ".js-plotly-plot", ".st-key-controls"):
        box = page.locator(part).first.bounding_box()
        assert box["height"] > 40 and box["y"] + box["height"] <= 900, part
    click_point(newcomer, 18)
    expect(turbines).to_have_count(18)
    expect(page.get_by_text(re.compile(r"^Build 18 ×.*The biggest doubt is"))).to_be_visible()
    before = wakes.get_attribute("href")
    page.get_by_role("slider", name="Number of turbines").focus()
    newcomer.changes("NPV", lambda: page.keyboard.press("ArrowRight"))
    expect(turbines).to_have_count(19)
    expect(wakes).not_to_have_attribute("href", before)
    before, npv = wakes.get_attribute("href"), newcomer.metric("NPV").inner_text()
    newcomer.slide("Wind from", 0.3)
    expect(wakes).not_to_have_attribute("href", before)
    assert newcomer.metric("NPV").inner_text() == npv
    page.locator(".compact svg").first.focus()
    for key in ("n", *["ArrowRight"] * 6):
        page.keyboard.press(key)
    newcomer.changes("NPV", lambda: page.keyboard.press("Enter"))


# Keeps every text that the headline has had.
HEADLINES = """() => {
  window.headlines = new Set();
  const note = () => document.querySelectorAll(".st-key-headline [data-testid=stMetricValue]")
    .forEach((figure) => window.headlines.add(figure.textContent));
  new MutationObserver(note).observe(document.body, { subtree: true, childList: true, characterData: true });
}"""


def test_a_first_visit_with_its_own_site_and_wind_never_has_an_empty_headline(newcomer, tmp_path):
    user, page = newcomer, newcomer.page
    corners = [[8.0, 50.0], [8.04, 50.0], [8.04, 50.02], [8.0, 50.015], [8.0, 50.0]]
    (tmp_path / "Heath.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [corners]}))
    speeds_ms, directions_deg = builders.weather(8760, mean_ms=8.2)
    times = pd.date_range("2023-01-01", periods=8760, freq="h")
    year = pd.DataFrame(
        {"time": times, "speed 100m": speeds_ms.round(2), "direction": directions_deg.round()}
    )
    year.to_csv(tmp_path / "mast.csv", index=False)
    page.evaluate(HEADLINES)
    expect(page.locator(".st-key-checklist")).not_to_contain_text("Yours")
    user.go("Site")
    user.changes("Turbines", lambda: user.upload("Upload a boundary", tmp_path / "Heath.geojson"))
    expect(page.get_by_text(re.compile(r"We placed \d+ turbines in a plain grid"))).to_be_visible()
    expect(page.get_by_text("the wind is still the example's").locator("visible=true")).to_be_visible()
    user.go("Wind")
    user.changes("Net energy", lambda: user.upload("Upload measured wind", tmp_path / "mast.csv"))
    user.go("Overview")
    expect(page.locator("h1")).to_have_text("Overview · Heath")
    expect(page.locator(".st-key-checklist")).to_contain_text("Yours: site, wind")
    layout = pd.read_csv(user.download("Download layout CSV", tmp_path / "layout.csv"))
    assert user.metric("Turbines").inner_text().startswith(f"{len(layout)} ·")
    assert len(layout) > 5 and layout.longitude.between(8.0, 8.04).all()
    seen = page.evaluate("[...window.headlines]")
    assert len(seen) > 12 and not [text for text in seen if re.match(r"0 |0\.0 |undefined|$", text)]


def test_downloads_still_work_after_only_parts_were_redrawn(newcomer, tmp_path):
    user = newcomer
    for share in (0.5, 0.6):  # the first move redraws the whole page
        user.changes("NPV", partial(user.slide, "Price", share))
    assert len(pd.read_csv(user.download("Download layout CSV", tmp_path / "priced.csv"))) == 25
    user.slide("Wind from", 0.2)
    user.settle()
    assert len(pd.read_csv(user.download("Download layout CSV", tmp_path / "turned.csv"))) == 25
    user.button("Project").click()
    expect(user.button("Save project")).to_be_visible()
    user.settle()
    price = user.page.locator(".st-key-controls input[type=range]").nth(1)
    user.changes("NPV", lambda: price.dispatch_event("keydown", {"key": "PageUp"}))
    saved = windfarm.load_project(user.download("Save project", tmp_path / "saved.windfarm"))
    assert saved.economics.price_per_mwh == float(price.input_value())


def test_the_hurdle_rate_a_frontier_point_and_the_report(newcomer, tmp_path):
    user, npv = newcomer, newcomer.metric("NPV").inner_text()
    user.go("Economics")
    expect(user.page.get_by_role("slider", name="Price of electricity")).to_have_value("70")
    picks = user.page.get_by_role("button", name=re.compile(r"Use \d+ turbines"))
    expect(picks).to_have_count(3)
    best_npv, _, compromise = picks.all_inner_texts()
    assert compromise == best_npv
    user.page.get_by_role("slider", name="Hurdle rate").focus()
    for _ in range(25):
        user.page.keyboard.press("ArrowRight")
    expect(picks.nth(2)).not_to_have_text(best_npv)
    user.settle()
    assert user.metric("NPV").inner_text() == npv  # the sliders shared with the Overview kept their values
    user.page.keyboard.press("End")
    expect(user.page.get_by_text("No layout reaches the hurdle rate")).to_be_visible()
    user.settle()
    click_point(user, 18)
    assert len(pd.read_csv(user.download("Download layout CSV", tmp_path / "layout.csv"))) == 18
    npv = user.metric("NPV").inner_text()
    user.page.goto(user.download("Download report", tmp_path / "report.html").as_uri())
    expect(user.page.locator("#decision table").first).to_contain_text(npv)
    expect(user.page.get_by_text("No layout reaches the hurdle rate")).to_be_visible()
    expect(user.page.locator("figure:has(.main-svg)")).to_have_count(user.page.locator("figure").count())


def test_prices_an_export_limit_and_a_typical_year(user, tmp_path):
    hours = pd.date_range("2016-06-01", periods=8760, freq="h")
    pd.DataFrame({"time": hours, "price": 50 + hours.hour}).to_csv(tmp_path / "prices.csv", index=False)
    user.go("Economics")
    user.tab("Market")
    user.changes("NPV", lambda: user.upload("Upload market prices", tmp_path / "prices.csv"))
    expect(user.metric("Capture rate")).to_be_visible()
    user.changes("Net energy", lambda: user.type("Export limit (MW)", 40))
    user.tab("Production")
    year = pd.read_csv(user.download("Download a typical year", tmp_path / "year.csv"))
    assert (len(year), year.net_mw.max()) == (
        8760,
        pytest.approx(40 * 0.945 * 0.972 * 0.976, rel=1e-3),
    )  # less downtime


def test_a_frontier_that_is_ready_at_once_is_shown(user, server, demo):
    """Every visitor after the first gets the demo's frontier from memory."""
    for name in (new_id(), new_id()):
        Store(server.folder / "autosave.sqlite").save(name, demo)
        user.open(f"{server.url}/Economics?id={name}")
        expect(user.page.get_by_text("NPV by number of turbines")).to_be_visible()
        expect(user.page.get_by_text("plain grids")).to_have_count(0)


def test_draw_an_exclusion_drag_a_turbine_and_undo(user, tmp_path):
    energy, (x, y) = user.metric("Net energy").inner_text(), user.spot("path.turbine", 6)
    user.button("Draw exclusion").click()
    for right, down in ((-25, -25), (25, -25), (25, 25), (-25, 25), (-25, -25)):
        user.page.mouse.click(x + right, y + down)
    expect(user.page.get_by_text("Turbine 7 is in an excluded area")).to_be_visible()
    expect(user.page.locator("path.turbine").nth(6)).to_contain_text("Fails: exclusion")
    user.settle()
    user.hold("path.turbine", 6, 47, 47)
    user.changes("Net energy", user.page.mouse.up)
    expect(user.page.locator("path.turbine").nth(6)).not_to_contain_text("exclusion")
    moved = saved_project(user, tmp_path / "moved.windfarm")
    assert moved.name == "Demo wind farm"
    assert np.flatnonzero(moved.layout.x_m != windfarm.load_project("demo").layout.x_m).tolist() == [6]
    user.button("Undo").click()
    expect(user.metric("Net energy")).to_have_text(energy)
    expect(user.page.locator("path.turbine").nth(6)).to_contain_text("Fails: exclusion")
    user.button("Undo").click()
    expect(user.page.locator("path.exclusion")).to_have_count(0)


def test_a_refused_file_changes_nothing_until_it_is_corrected(user, tmp_path):
    speeds_ms, directions_deg = builders.weather(500, mean_ms=9)
    pd.DataFrame({"speed": (36 * speeds_ms).round() / 10, "direction": directions_deg.round()}).to_csv(
        tmp_path / "kmh.csv", index=False
    )
    user.go("Wind")
    energy = user.metric("Net energy").inner_text()
    user.upload("Upload measured wind", tmp_path / "kmh.csv")
    expect(user.page.get_by_text("too high for m/s")).to_be_visible()
    assert user.metric("Net energy").inner_text() == energy
    user.changes("Net energy", lambda: user.choose("Unit of speed", "km/h"))
    expect(user.page.get_by_text("Mean speed: 9.00 m/s")).to_be_visible()


def test_a_file_of_unknown_columns_is_read_by_its_values_and_can_be_corrected(user, tmp_path):
    speeds_ms, directions_deg = builders.weather(500, mean_ms=9)
    columns = {
        "alpha": 50 + speeds_ms,
        "beta": speeds_ms,
        "gamma": directions_deg,
        "delta": 20 - speeds_ms / 2,
    }
    pd.DataFrame(columns).round(2).to_csv(tmp_path / "odd.csv", index=False)
    user.go("Wind")
    user.upload("Upload measured wind", tmp_path / "odd.csv")
    expect(user.page.get_by_text("going by its values").first).to_be_visible()
    expect(user.page.get_by_text(f"{directions_deg[0]:.2f}".rstrip("0"))).to_be_visible()
    expect(user.page.get_by_role("combobox", name="Role of beta")).to_have_value("speed")
    expect(user.page.get_by_text("Mean speed: 9.00 m/s")).to_be_visible()
    user.changes("Net energy", lambda: user.choose("Unit of beta", "knots"))
    user.changes("Net energy", user.button("Undo").click)
    expect(user.page.get_by_role("combobox", name="Unit of beta")).to_have_value("m/s")


def test_a_corrected_file_of_exclusions_replaces_its_first_reading(user, server, tmp_path):
    (tmp_path / "pond.csv").write_text("x,y\n100,900\n300,900\n300,1100\n")
    user.tab("Exclusions")
    user.upload("Add exclusions from a file", tmp_path / "pond.csv")
    user.page.get_by_text("Swap latitude and longitude").click()
    expect(user.page.get_by_role("combobox", name="Role of x")).to_have_value("y")
    user.settle()
    (pond,) = saved_project(user, tmp_path / "p.windfarm").site.exclusions
    assert pond.shape.geometry.bounds == (900, 100, 1100, 300)


def test_users_text_stays_text(user):
    name = "**a** <b>b</b> [c](http://x.y) $d$ :red[e] :smile: www.x.y"
    user.button("Project").click()
    user.type("Name", name)
    title = user.page.locator("h1")
    expect(title).to_contain_text("**a**")
    assert title.inner_text().replace("\u2060", "") == f"Site · {name}"
    assert title.locator("a, b, strong, .katex").count() == 0


def test_a_deep_link_a_refresh_and_a_restart_bring_back_the_project_for_its_owner_alone(
    browser, demo, tmp_path
):
    # With a frontier, so that the Economics page starts no search.
    Store(tmp_path / "autosave.sqlite").save("owner", windfarm.optimize(demo, (19, 20), iterations=1).project)
    with Server(tmp_path) as server:
        owner = Visitor(browser, f"{server.url}/Turbine?id=owner")  # a fresh server's first request
        expect(owner.page.locator("h1")).to_contain_text("Turbine")
        owner.go("Wind")
        expect(owner.page.get_by_text("52,560 of 52,560")).to_be_visible()
        owner.go("Economics")
        owner.changes("NPV", lambda: owner.slide("Price of electricity", 0.6))
        owner.tab("Scenarios")
        owner.type("Keep the project as it is now, under a name", "High price")
        expect(owner.page.get_by_role("columnheader", name="High price")).to_be_visible()
        npv, address = owner.metric("NPV").inner_text(), owner.page.url
        owner.open(address)
        assert owner.metric("NPV").inner_text() == npv
        stranger = Visitor(browser, server.url)
        assert stranger.metric("NPV").inner_text() != npv
        stranger.page.close()
    with server:  # the first was killed; the page is still open, and finds the second by itself
        expect(owner.page.get_by_test_id("stApp")).to_have_attribute(
            "data-test-connection-state", "CONNECTED"
        )
        owner.settle()
        owner.tab("Scenarios")
        expect(owner.page.get_by_role("columnheader", name="High price")).to_be_visible()
        assert (owner.metric("NPV").inner_text(), owner.page.url) == (npv, address)
        owner.page.close()


def test_upload_terrain_drag_the_mast_and_optimise(user, demo, tmp_path):
    x_m, y_m = np.meshgrid(np.arange(-3000, 6001, 50.0), np.arange(5000, -3001, -50.0))
    (tmp_path / "ground.tif").write_bytes(
        builders.geotiff(builders.hill_m(x_m, y_m, top_m=(1400, 1200)), -3000, 5000)
    )
    user.tab("Hills and mast")
    user.changes("Net energy", lambda: user.upload("Upload ground heights", tmp_path / "ground.tif"))
    expect(user.page.get_by_text("position is not given").first).to_be_visible()
    expect(user.page.locator("image.relief")).to_have_count(1)
    user.hold("path.mast", 0, -150, 130)
    user.changes("Net energy", user.page.mouse.up)
    expect(user.page.get_by_text("position is not given")).to_have_count(0)
    user.go("Optimization")
    user.choose("Time budget", "2 seconds")
    user.changes("Net energy", user.button("Optimise the layout only").click)
    project = saved_project(user, tmp_path / "hill.windfarm")
    assert project.site.mast_m[0] < 700 and project.site.mast_m[1] < 700
    layout = pd.read_csv(user.download("Download layout CSV", tmp_path / "layout.csv"))
    true_ground_m = builders.hill_m(layout.x_m, layout.y_m, top_m=(1400, 1200))
    assert layout.ground_m.to_numpy() == pytest.approx(true_ground_m.to_numpy(), abs=0.3)
    assert layout.mean_speed_ms.corr(layout.ground_m) > 0.9
    before = windfarm.evaluate(project.replace(layout=demo.layout))
    assert windfarm.evaluate(project).waked_mwh > 1.02 * before.waked_mwh
