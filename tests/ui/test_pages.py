"""Every tab of every page draws, for ordinary and for odd projects. The browser tests do the clicking."""

import io

import builders
import pytest
from streamlit.testing.v1 import AppTest

from windfarm import (
    Dwelling,
    Exclusion,
    Goal,
    Layout,
    Shape,
    Site,
    evaluate,
    find_turbine,
    import_resource,
    load_project,
)
from windfarm.core.paths import ROOT
from windfarm.decisions.frontier import find_frontier, priced
from windfarm.designs import shortlist
from windfarm.exchange.autosave import default_store
from windfarm.ui import counts, search_process, session, sharing
from windfarm.ui.jobs import BOARD
from windfarm.ui.page_queue import PageQueue

PAGES = sorted(path.name for path in (ROOT / "pages").glob("*.py"))


@pytest.fixture(autouse=True)
def _brief_searches(monkeypatch):
    """Pages set off a search of all counts, which must not outlast its test: all share one project id."""
    monkeypatch.setattr(counts, "_QUICK_EFFORT", counts._QUICK_EFFORT // 100)
    monkeypatch.setattr(search_process, "PAGE_QUEUE", PageQueue())
    yield
    for kind in BOARD.of("test"):
        BOARD.forget("test", kind)


def crowded_site():
    site = Site(
        Shape("POLYGON ((0 0, 2000 0, 900 900, 0 2000, 0 0))"),
        (Exclusion("*Road*", Shape("LINESTRING (0 500, 900 500)"), 30),),
        dwellings=(Dwelling("<b>", 0, 0),),
        crs="EPSG:32632",
    )
    project = builders.project(site=site, neighbours=Layout([-500], [0]))
    project = project.replace(
        economics=project.economics.replace(price_per_mwh=0, debt_share=0.5, currency="$")
    )
    return project.replace(scenarios=(builders.project(name="A"),))


PROJECTS = {
    "demo": lambda: load_project("demo"),
    "one wind": lambda: load_project("mosetti-a"),
    "no turbines": lambda: builders.project(layout=Layout()),
    "everything": crowded_site,
    "hills": lambda: load_project("hills"),
    "a map as the wind": lambda: (
        import_resource(builders.project(), io.StringIO(builders.wrg(lambda *_: 8))).project
    ),
}


def opened(project, page):
    default_store().save("test", project)
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=180)
    app.query_params["id"] = "test"
    return app.run().switch_page(f"pages/{page}").run()


@pytest.mark.parametrize("name", PROJECTS)
def test_every_tab_draws_with_the_headline_figures(name):
    project = PROJECTS[name]()
    app = opened(project.replace(frontier=find_frontier(project, 1, 3, iterations=100)[0]), PAGES[0])
    for page in PAGES:
        app.switch_page(f"pages/{page}").run()
        assert not app.exception and not app.error, page
        for label in [tab.label for tab in app.tabs]:
            app.session_state[f"{page[2:-3].lower()} tab"] = label
            app.run()
            assert not app.exception and not app.error, (page, label)
            assert [metric.label for metric in app.metric][:7] == [
                "Turbines",
                "Net energy",
                "P90",
                "Wake loss",
                "NPV",
                "IRR",
                "LCOE",
            ]
            assert len(next(tab for tab in app.tabs if tab.label == label).children) or name == "no turbines"


def test_a_setting_survives_a_page_change_and_is_autosaved():
    app = opened(builders.project(), "3_Turbine.py")
    before = app.metric[1].value
    app.number_input(key="turbine.hub_height_m").set_value(100).run()
    app.switch_page("pages/1_Site.py").run().switch_page("pages/3_Turbine.py").run()
    assert app.number_input(key="turbine.hub_height_m").value == 100
    assert app.metric[1].value != before
    assert default_store().load("test")[0].turbine.hub_height_m == 100


def test_a_bad_value_gets_its_cause_and_leaves_the_project():
    app = opened(builders.project(), "3_Turbine.py")
    app.number_input(key="turbine.hub_height_m").set_value(10).run()
    assert "strike the ground" in app.error[0].value
    assert app.number_input(key="turbine.hub_height_m").value == 70
    assert default_store().load("test") == (builders.project(), 1)


def test_a_made_up_id_is_not_adopted():
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=180)
    app.query_params["id"] = "chosen-by-someone-else"
    app.run()
    assert "No project is saved under that link" in app.warning[0].value
    assert app.session_state["session"].id != "chosen-by-someone-else"
    assert default_store().load("chosen-by-someone-else") is None


def test_a_change_in_another_tab_is_not_overwritten():
    app = opened(builders.project(), "3_Turbine.py")
    default_store().save("test", builders.project(name="Renamed elsewhere"))
    app.number_input(key="turbine.hub_height_m").set_value(100).run()
    saved = default_store().load("test")[0]
    assert (saved.name, saved.turbine.hub_height_m) == ("Renamed elsewhere", 100)
    assert "changed in another tab" in app.warning[0].value


def test_a_save_from_another_tab_during_a_slow_change_is_kept(monkeypatch):
    app, check, waiting = opened(builders.project(), "3_Turbine.py"), session.check, ["Meanwhile"]

    def slow_check(changed):
        if waiting:
            default_store().save("test", builders.project(name=waiting.pop()))
        return check(changed)

    monkeypatch.setattr(session, "check", slow_check)
    app.number_input(key="turbine.hub_height_m").set_value(100).run()
    saved = default_store().load("test")[0]
    assert (saved.name, saved.turbine.hub_height_m) == ("Meanwhile", 100)
    assert "changed in another tab" in app.warning[0].value


def test_undo_does_not_take_back_a_change_that_it_has_not_shown():
    app = opened(builders.project(), "3_Turbine.py")
    app.number_input(key="turbine.hub_height_m").set_value(100).run()
    default_store().save("test", builders.project(name="Elsewhere"), undoable=True)
    next(each for each in app.button if each.label == "Undo").click().run()
    assert default_store().load("test")[0].name == "Elsewhere"


@pytest.mark.parametrize(
    ("page", "address", "is_local"),
    [
        ("http://localhost:8501/Economics", "http://localhost:8501/?view=T", True),
        ("http://[::1]:8501", "http://[::1]:8501/?view=T", True),
        ("https://me:secret@wind.example/tools/Site?id=mine", "https://wind.example/tools/?view=T", False),
        ("https://wind.example/tools", "https://wind.example/tools/?view=T", False),
    ],
)
def test_a_shared_address_is_the_servers_own(page, address, is_local):
    assert (sharing.address_of("T", page), sharing.is_local(page)) == (address, is_local)


def test_opening_an_example_keeps_the_users_work_as_a_scenario():
    app = opened(builders.project(name="Mine"), "1_Site.py")
    for name in ("horns-rev", "iea37-16"):
        app.session_state["project menu"] = True
        app.run()
        app.session_state["project menu"] = True  # AppTest does not keep a popover open
        app.selectbox(key="example").set_value(name).run()
    assert default_store().load("test")[0].scenarios == (builders.project(name="Mine"),)


def test_a_count_chosen_on_the_frontier_frees_one_that_was_fixed():
    project = builders.project(goal=Goal(counts=(12, 12)))
    app = opened(project.replace(frontier=find_frontier(project, 5, 5, iterations=100)[0]), "5_Economics.py")
    app.button(key="use Best NPV").click().run()
    assert app.switch_page("pages/4_Optimization.py").run().number_input(key="count").value is None
    assert len(default_store().load("test")[0].layout) == 5


def test_an_unfinished_frontier_offers_no_best():
    project = builders.project()
    grids = priced(project)
    assert len(grids) > 3 and shortlist.picks(project, grids, []) == {}


def test_a_generic_turbine_is_made_from_its_size():
    app = opened(builders.project(), "3_Turbine.py")
    for step in (lambda: None, lambda: app.button(key="generic").click()):
        step()
        app.session_state["turbine tab"] = "From its size alone"
        app.run()
    assert default_store().load("test")[0].turbine.name == "Generic 6 MW, 160 m"


@pytest.mark.parametrize(("button", "model"), [("accept wake", "auto"), ("decline wake", "gaussian")])
def test_a_newer_model_is_offered_once(button, model):
    app = opened(builders.project(wake="gaussian", kept_models=["wake"]), "1_Site.py")
    app.button(key=button).click().run()
    assert default_store().load("test")[0] == builders.project(wake=model)
    assert button not in [each.key for each in app.button]


def test_the_overviews_count_takes_the_frontiers_layout_and_its_sentence_follows():
    hills = load_project("hills")
    app = opened(hills, "0_Overview.py")
    app.select_slider(key="overview count").set_value(12).run()
    assert default_store().load("test")[0].layout == hills.frontier.layouts[11]
    assert any(text.value.startswith("**Build 12 ×") for text in app.markdown)


def test_a_contradiction_is_mended_with_one_click():
    at_sea = builders.project(site=builders.project().site.replace(roughness_m=0.0002))
    app = opened(at_sea, "1_Site.py")
    app.button(key="accept offshore costs").click().run()
    mended = default_store().load("test")[0]
    assert evaluate(mended).capital_cost > 2 * evaluate(at_sea).capital_cost
    assert mended.economics.price_per_mwh == at_sea.economics.price_per_mwh
    assert "accept offshore costs" not in [each.key for each in app.button]


def test_a_study_shows_its_setting_and_result_before_it_is_run():
    app = opened(builders.project(), "6_Studies.py")
    shown = " ".join(text.value for text in app.markdown)
    assert "The setting" in shown and "The published result" in shown


def test_the_cables_shown_are_those_routed_for_the_largest_turbine():
    base = builders.project()
    project = base.replace(
        turbines=[base.turbine, find_turbine("IEA 10")], layout=Layout([100, 1900], [100, 1900], types=[0, 1])
    )
    app = opened(project, "1_Site.py")
    app.session_state["site tab"] = next(tab.label for tab in app.tabs if "able" in tab.label)
    shown = next(each.value for each in app.run().dataframe if "mw" in each.value)
    assert list(shown["mw"]) == [cable.capacity_mw for cable in project.network.cables_for(10_000)]
