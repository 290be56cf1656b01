"""The verdict, the doubts behind it, and the money that a newcomer types."""

import json

import builders
import numpy as np
import pytest

import windfarm
from windfarm import Economics, Layout, evaluate
from windfarm.exchange.blank_project import new_project
from windfarm.exchange.project_file import from_document, to_document
from windfarm.finance.currencies import latest_rates
from windfarm.project.presets import with_currency, with_preset
from windfarm.project.suggestions import open_suggestions


def priced(project=None, **changes):
    project = project or builders.project()
    return project.replace(economics=project.economics.replace(**changes))


CASES = {
    "build": [lambda: priced(price_per_mwh=120)],
    "cannot-be-built": [
        lambda: priced(builders.project(layout=Layout()), price_per_mwh=120),
        lambda: priced(builders.project(layout=Layout([500, 2500], [500, 500])), price_per_mwh=120),
        lambda: priced(
            builders.project(turbines=[windfarm.find_turbine("V80").replace(iec_class="IIIA")]),
            price_per_mwh=120,
        ),
    ],
    "does-not-pay": [lambda: priced(price_per_mwh=30)],
    "doubtful": [
        lambda: priced(price_per_mwh=120, hurdle_rate=0.4),
        lambda: priced(price_per_mwh=85, price_uncertainty=0.5, hurdle_rate=0),
        lambda: priced(builders.project(wind=builders.rose_wind().replace(height_m=None)), price_per_mwh=120),
    ],
}


@pytest.mark.parametrize(
    ("decision", "make"), [(name, make) for name, makes in CASES.items() for make in makes]
)
def test_only_build_says_build_and_it_is_the_same_everywhere(decision, make, cli, tmp_path):
    verdict = evaluate(make()).verdict
    assert verdict.decision == decision
    assert ("Build" in verdict.text, "Next:" in verdict.text or not make().layout) == (
        decision == "build",
        decision != "build",
    )
    windfarm.save_project(make(), tmp_path / "farm.windfarm")
    said = cli.json("evaluate", tmp_path / "farm.windfarm")["verdict"]
    assert (said["decision"], said["text"]) == (decision, verdict.text)


def test_the_chance_of_a_loss_is_the_normal_tail_when_only_the_price_is_unsure():
    sure = {"uncertainties": (), "yearly_variation": 0, "capital_uncertainty": 0, "operating_uncertainty": 0}
    even = evaluate(priced(**sure)).break_even_price_per_mwh
    # One deviation of 10 % below this price, the farm just breaks even.
    assert evaluate(priced(price_per_mwh=even / 0.9, **sure)).chance_of_loss == pytest.approx(
        0.1587, abs=0.01
    )


def test_doubts_are_ranked_by_money_and_a_warning_does_not_jump_the_queue():
    project = priced(builders.hilly(mast_m=None), price_per_mwh=120, price_uncertainty=0.3)
    result = evaluate(project)
    assert any(note.weight == "serious" for note in result.warnings)
    lower = evaluate(priced(project, price_per_mwh=120 * (1 - 0.3 * 1.28155))).npv
    assert (result.verdict.doubts[0].name, result.verdict.doubts[0].at_stake) == (
        "Price",
        pytest.approx(result.npv - lower, rel=1e-4),
    )


@pytest.mark.parametrize(
    ("name", "typed", "meant"),
    [
        ("turbine_cost_per_kw", 1.25, 1250),
        ("turbine_cost_per_kw", 1_250_000, 1250),
        ("discount_rate", 0.0006, 0.06),
        ("price_per_mwh", 0.07, 70),
        ("price_per_mwh", 7, 70),
        ("fixed_cost", 2.5, 2_500_000),
    ],
)
def test_an_amount_in_another_unit_gets_a_warning_and_a_mend(name, typed, meant):
    project = priced(**{name: typed})
    (offer,) = open_suggestions(project)
    assert offer.note.is_serious and evaluate(project).verdict.decision != "build"
    assert getattr(offer.accepted(project).economics, name) == meant and not open_suggestions(
        offer.accepted(project)
    )


@pytest.mark.parametrize("code", ["EUR", "JPY"])
def test_another_currency_converts_the_preset_and_leaves_the_return(code):
    project, rate = builders.project(), latest_rates()[0][code]
    converted, (note,) = with_currency(project, code)
    assert evaluate(converted).capital_cost == pytest.approx(rate * evaluate(project).capital_cost, rel=1e-3)
    assert evaluate(converted).irr == pytest.approx(evaluate(project).irr, abs=2e-4)
    assert latest_rates()[1] in note and not open_suggestions(converted)
    assert with_currency(converted, "USD")[0] == project


def test_own_amounts_stay_and_a_mere_label_is_warned_of(cli):
    own = with_currency(priced(price_per_mwh=90, road_cost_per_m=50), "EUR", 0.5)[0].economics
    assert (own.price_per_mwh, own.road_cost_per_m, own.cable_cost_per_m, own.fixed_cost) == (
        90,
        50,
        100,
        1.5e6,
    )
    (offer,) = open_suggestions(priced(currency="EUR"))
    assert offer.accepted(priced(currency="EUR")) == with_currency(builders.project(), "EUR")[0]
    assert cli.json("evaluate", "--currency", "KES=100")["npv"] == pytest.approx(
        100 * cli.json("evaluate")["npv"]
    )
    assert "no exchange rate" in cli.refusal("evaluate", "--currency", "KES")


def test_fixed_costs_follow_the_size_unless_they_are_given_or_were_saved_so():
    one = builders.project(layout=Layout([1000], [1000]))

    def fixed(project):
        return (
            evaluate(project).capital_cost - evaluate(priced(project, fixed_cost=0, grid_cost=0)).capital_cost
        )

    assert fixed(one) == pytest.approx(7e6 * (2 / 60) ** 0.7)
    assert fixed(one.replace(economics=Economics(fixed_cost=1e6, grid_cost=2e6))) == pytest.approx(3e6)
    assert fixed(priced(one, fixed_cost=1e6)) == pytest.approx(1e6 + 4e6 * (2 / 60) ** 0.7)
    old = from_document(json.dumps(json.loads(to_document(one)[0]) | {"version": 2}), {})
    (offer,) = open_suggestions(old)
    assert (fixed(old), fixed(offer.accepted(old))) == pytest.approx((7e6, fixed(one)))


def test_a_preset_announces_its_price_and_leaves_the_users_own():
    changed, (note,) = with_preset(builders.project(), "small-wind")
    assert changed.economics == Economics._made_from("small-wind") and "250" in note
    assert with_preset(priced(price_per_mwh=90), "small-wind")[0].economics.price_per_mwh == 90


def test_a_mean_speed_and_a_place_give_a_wide_p90_and_no_build(cli):
    found = cli.json(
        "evaluate",
        "--mean-speed",
        8.5,
        "--height",
        110,
        "--location",
        "55.5,-3.2",
        "--set",
        "price_per_mwh=150",
    )
    assert np.mean([each["mean_speed_ms"] for each in found["turbines"]]) == pytest.approx(8.5, rel=0.005)
    assert found["p90_mwh"] < 0.8 * found["p50_mwh"] and found["verdict"]["decision"] != "build"
    assert "--height" in cli.refusal("evaluate", "--mean-speed", 7)
    assert "has one" in cli.refusal("evaluate", "hills", "--location", "55.5,-3.2")


def test_a_new_project_passes_its_checks_and_says_what_is_missing():
    result = evaluate(new_project())
    assert all(check.passed is not False for check in result.checks)
    assert (
        sum("has been given yet" in note for note in result.warnings) == 2
        and result.verdict.decision != "build"
    )
