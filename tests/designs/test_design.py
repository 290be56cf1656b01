"""The search for a machine, its tower, the count and the layout together."""

import threading

import builders
import numpy as np
import pytest
from full_projects import full_project

import windfarm
from windfarm import (
    Dwelling,
    Goal,
    InputError,
    Layout,
    Rectangle,
    Site,
    design,
    evaluate,
    find_turbine,
    optimize,
)
from windfarm.designs import shortlist
from windfarm.designs.candidates import on_towers, usual_candidates
from windfarm.project.design_options import has_shortlist, with_machine, with_option

FEW = ["E-115/3200", "V90-3.0", "Generic 5 MW"]


def farm(mean_share=0.85, **rules):
    wind = builders.rose_wind()
    wind = wind.replace(
        source=wind.source.replace(scale_ms=wind.source.scale_ms * mean_share), turbulence=0.11
    )
    site = Site(Rectangle(1500, 1100), spacing_diameters=3, **rules)
    return builders.project(site=site, wind=wind, layout=[], economics=windfarm.Economics(price_per_mwh=85))


def failures(result):
    return [check.text for check in evaluate(result.project).checks if check.passed is False]


@pytest.fixture(scope="module")
def found():
    return design(farm(max_tip_height_m=185), iterations=20_000)


def test_the_winner_and_its_rivals_pass_every_check_and_come_in_order(found):
    everyone = [found, *found.alternatives]
    assert len({each.project.turbine.name for each in everyone}) == len(everyone) == 5
    assert [each.npv for each in everyone] == sorted((each.npv for each in everyone), reverse=True)
    for each in everyone:
        turbine = each.project.turbine
        listed = find_turbine(turbine.name)
        assert not failures(each) and evaluate(each.project).npv == each.npv
        assert turbine.tip_height_m <= 185 and turbine.design_class.turbulence
        assert turbine.hub_height_m in (listed.tower_heights_m or [listed.hub_height_m])
    assert (found.project.goal, found.project.site.keep_turbulence_limit) == (Goal(), False)


def test_it_is_as_good_as_optimising_each_machine_and_tower_alone():
    project = farm(keep_turbulence_limit=True)
    alone = (
        optimize(with_machine(project, each), (6, 13), objective="npv", iterations=3000)
        for each in on_towers(project, map(find_turbine, FEW))
    )
    best = max(each.npv for each in alone if not failures(each))
    assert design(project, FEW, iterations=12_000).npv > 0.98 * best > 0


def test_a_rival_wins_at_the_quote_that_it_is_given(found):
    rival = next(each for each in shortlist.rivals(found.project) if each.winning_per_kw)
    quoted = rival.result.project.with_turbine(
        rival.option.turbine.replace(quote_per_kw=rival.winning_per_kw)
    )
    assert evaluate(quoted).npv == pytest.approx(found.npv, rel=1e-6)


def test_the_rule_that_holds_it_back_is_worth_what_it_says():
    capped = farm().replace(goal=Goal(max_capacity_mw=17))
    best = design(capped, FEW, iterations=6000)
    (note,) = (each for each in best.warnings if "holds the design back most" in each)
    eased = evaluate(with_option(capped, best.project.shortlist.eased))
    assert "the cap on capacity" in note and f"{(eased.npv - best.npv) / 1e6:.1f}M" in note
    assert best.capacity_mw <= 17 < eased.capacity_mw <= 1.2 * 17 and not failures(eased)


def test_the_picks_go_across_machines_and_counts(found):
    project = farm().replace(economics=windfarm.Economics(price_per_mwh=85, fixed_cost=0, grid_cost=0))
    best = design(project, FEW, iterations=6000)
    picks = {name: each.result for each in shortlist.rivals(best.project) for name in each.picks}
    assert picks["Best IRR"].irr > best.irr + 0.005 and picks["Best IRR"].count < best.count
    hurdle = (picks["Best IRR"].irr + best.irr) / 2
    demanding = design(
        project.replace(economics=project.economics.replace(hurdle_rate=hurdle)), FEW, iterations=6000
    )
    (above,) = (
        each.result
        for each in shortlist.rivals(demanding.project)
        if "Best NPV above the hurdle" in each.picks
    )
    assert above.irr >= hurdle and picks["Best IRR"].npv < above.npv < demanding.npv
    assert design(project, FEW, objective="irr", iterations=3000).irr > picks["Best IRR"].irr - 0.002


def test_a_shortlist_is_saved_outlives_a_price_and_a_choice_but_not_the_site(found, tmp_path):
    project = found.project
    windfarm.save_project(project, tmp_path / "a.windfarm")
    assert windfarm.load_project(tmp_path / "a.windfarm") == project
    assert has_shortlist(found.alternatives[0].project)
    assert has_shortlist(project.replace(economics=project.economics.replace(price_per_mwh=50)))
    assert not has_shortlist(project.replace(site=project.site.replace(setback_m=10)))
    assert not has_shortlist(project.replace(site=project.site.replace(substation_m=(0, 0))))


def test_with_every_feature_on_it_keeps_what_cannot_move():
    project = full_project(0).replace(goal=Goal(max_capital=45e6))
    best = design(project, ["E-115/3200", "V90-2.0 MW", "E-82/2300"], iterations=2000)

    def standing(farm, layout):
        return [
            (farm.turbines[kind], x_m, y_m)
            for kind, (x_m, y_m) in zip(layout.types, layout.points_m.tolist(), strict=True)
        ]

    for each in (best, *best.alternatives):
        assert not failures(each) and each.capital_cost <= 45e6 and each.project.market == project.market
        assert standing(each.project, each.project.neighbours) == standing(project, project.neighbours)
        assert standing(each.project, each.layout.take(each.layout.locked)) == standing(
            project, project.layout.take([2])
        )


def test_a_locked_turbine_of_the_main_type_keeps_its_machine_and_a_placed_substation_its_place():
    project = farm(substation_m=(700, -200)).replace(layout=Layout([0], [0], locked=[True]))
    best = design(project, ["Generic 5 MW"], iterations=500)
    assert [best.project.turbines[kind].name for kind in best.layout.types[:2]] == [
        project.turbine.name,
        "Generic 5 MW, 132 m",
    ]
    assert best.project.site == project.site


def test_an_export_limit_and_a_fixed_count_are_kept():
    free, limited = (
        design(farm().replace(market=windfarm.Market(export_limit_mw=mw)), FEW, iterations=1500)
        for mw in (None, 12)
    )
    assert limited.capacity_mw < 20 < 30 < free.capacity_mw
    assert design(farm().replace(goal=Goal(counts=3)), FEW, iterations=500).count == 3


def test_a_substation_that_nobody_placed_follows_the_farm_and_may_move_again():
    homes = [Dwelling("Home", x_m, 550, 38) for x_m in range(1800, 6000, 500)]
    project = farm(dwellings=homes)
    project = project.replace(site=project.site.replace(boundary=Rectangle(6000, 1100)))
    best = design(project, ["E-115/3200"], iterations=1000)
    assert best.project.site.substation_m[0] < 1500 and not best.project.site.is_substation_placed
    assert best.npv > evaluate(best.project.replace(site=project.site)).npv


def test_it_never_returns_less_than_a_legal_design_that_it_started_from(found):
    assert design(found.project, iterations=1).npv >= found.npv
    stop = threading.Event()
    stop.set()
    assert design(found.project, seconds=600, stop=stop).npv >= found.npv


def test_a_stop_keeps_the_best_that_was_shown():
    stop, shown = threading.Event(), []

    def watch(progress):
        if progress.project:
            shown.append(progress)
            stop.set()

    best = design(farm(), seconds=3600, stop=stop, on_progress=watch)
    assert best.stopped and not failures(best) and best.npv >= shown[-1].value - 1
    assert evaluate(shown[0].project).npv == pytest.approx(shown[0].value)


def test_a_seed_with_iterations_repeats_whatever_the_workers():
    one, three = (design(farm(), FEW, iterations=1500, seed=5, workers=each) for each in (1, 3))
    assert one.project == three.project


def test_the_usual_candidates_are_for_sale_possible_and_suit_the_ground():
    own = windfarm.generic_turbine(3000, 120).replace(name="Mine")
    impossible = own.replace(name="Too good", diameter_m=80)
    on_land = {each.name for each in usual_candidates(farm().replace(turbines=[own, impossible]))}
    at_sea = {each.name for each in usual_candidates(farm(roughness_m=0.0002))}
    assert {"Mine", "Vestas V90-3.0 MW", "Generic 6 MW, 150 m"} < on_land
    assert {"Generic 15 MW, 236 m", "Vestas V164/9500"} < at_sea - on_land
    barred = (
        "Too good",
        "Mosetti",
        "IEA",
        "NREL",
        "DTU",
        "Javadi",
        "Enercon E-101/3050",
        "Senvion 6.3",
        "Vestas V164-8",
    )
    assert not [name for name in on_land | at_sea if name.startswith(barred)]


def test_a_machine_gains_nothing_from_having_no_class():
    classed = find_turbine("V90-3.0")
    known, unknown = (
        design(farm(), [each], iterations=500) for each in (classed, classed.replace(iec_class=None))
    )
    assert unknown.npv == known.npv and unknown.project.turbine.class_is_assumed
    assert any("is assumed" in note for note in unknown.warnings)


@pytest.mark.parametrize(
    ("project", "cause"),
    [
        (farm(max_tip_height_m=60), "over the limit on height"),
        (farm(1.6), "too strong for the class"),
        (farm(dwellings=[Dwelling("Home", 750, 550, 25)]), "too loud"),
        (farm(setback_m=900), "cover the whole site"),
        (farm().replace(goal=Goal(max_capacity_mw=1)), "cap on capacity"),
        (farm().replace(goal=Goal(max_capital=1e6)), "cap on capital"),
        (farm().replace(goal=Goal(counts=60)), "fit"),
        (farm().replace(layout=Layout([0, 50], [0, 0], locked=[1, 1])), "locked turbines break"),
    ],
)
def test_if_nothing_fits_it_says_what_stands_in_the_way(project, cause):
    with pytest.raises(InputError, match=cause):
        design(project, FEW, iterations=200)


def test_if_nothing_pays_it_names_the_price_that_would():
    best = design(farm(0.5), FEW, iterations=1000)
    (note,) = (each for each in best.warnings if each.startswith("No design pays"))
    price = float(note.rstrip(".").split()[-1])
    dearer = best.project.replace(economics=best.project.economics.replace(price_per_mwh=price + 1))
    assert best.npv < 0 < max(each.npv for each in shortlist.priced(dearer))


def test_a_limit_on_tip_height_is_a_check_and_binds_every_search():
    project = builders.project(site=Site(Rectangle(2000, 2000), max_tip_height_m=110))
    taller = project.replace(layout=project.layout.replace(hub_heights_m=[70, 70.1, np.nan]))
    assert not failures(evaluate(project)) and failures(evaluate(taller))[0].startswith(
        "Turbine 2 is too tall"
    )
    with pytest.raises(InputError, match="tip height"):
        optimize(taller, iterations=10)


def test_the_command_line(cli, tmp_path):
    windfarm.save_project(farm(), tmp_path / "farm.windfarm")
    request = (
        "design",
        tmp_path / "farm.windfarm",
        "--candidate",
        FEW[0],
        "--candidate",
        FEW[1],
        "--iterations",
        500,
    )
    found = cli.json(*request, "--max-tip-height", 160, "--max-mw", 20, "--save", tmp_path / "best.windfarm")
    assert (found["turbine"], found["hub_height_m"], found["objective"]) == ("Enercon E-115/3200", 92, "npv")
    assert found["capacity_mw"] <= 20 and found["alternatives"][0]["turbine"] == "Vestas V90-3.0 MW"
    assert cli.json("evaluate", tmp_path / "best.windfarm")["npv"] == found["npv"]
    assert (
        cli.json("evaluate", "--set", "tower_cost_per_kw_m=4", "--set", "tower_pricing=model")["count"] == 20
    )
