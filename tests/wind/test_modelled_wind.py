import json
import math

import builders
import numpy as np
import pytest

import windfarm
from benchmarks.real_farms import scoring
from windfarm import Rectangle, Site, Wind, evaluate
from windfarm.exchange.project_file import from_document, to_document
from windfarm.formats.files import File
from windfarm.project.project import conditions_of
from windfarm.project.suggestions import open_suggestions
from windfarm.report.uncertainty import measuring_words
from windfarm.wind import drag_law, modelled
from windfarm.wind.series import SPEED, Channel

CLASSES_M, HEIGHTS_M = (0.0, 0.03, 0.1, 0.4, 1.5), (10, 50, 100, 200)


def reanalysis(roughness_m=0.05, heights_m=(100, 10)):
    speeds_ms, directions_deg = builders.weather(3000)
    top, *others = (
        speeds_ms * math.log(each / roughness_m) / math.log(100 / roughness_m) for each in heights_m
    )
    more = [Channel("low", SPEED, each, heights_m[1]) for each in others]
    series = builders.series(top, directions_deg, step_minutes=60, more=more, height_m=heights_m[0])
    return Wind(series, source_kind="model")


def scale_ms(roughness_m, height_m):
    return round(13 * float(drag_law.open_speed(math.log(max(roughness_m, 0.0002)), height_m)), 2)


def atlas():
    rows = [(5, 4, 12), CLASSES_M, HEIGHTS_M]
    for roughness_m in CLASSES_M:
        rows.append([8.33] * 12)
        rows += [[each] * 12 for height_m in HEIGHTS_M for each in (scale_ms(roughness_m, height_m), 2.0)]
    text = "An atlas\n" + "\n".join(" ".join(map(str, row)) for row in rows)
    return windfarm.read_wind(File("place.lib", text.encode()))


def on(wind, roughness_m=None, hub_m=100, **site):
    return builders.project(
        wind=wind,
        site=Site(Rectangle(2000, 2000), roughness_m=roughness_m, **site),
        turbines=windfarm.find_turbine("V80").replace(hub_height_m=hub_m),
    )


def mean_ms(project):
    return np.mean([each.mean_speed_ms for each in evaluate(project).turbines])


@pytest.mark.parametrize("roughness_m", [0.0002, 0.05, 0.8])
def test_its_heights_reveal_its_roughness(roughness_m):
    assert modelled.revealed_roughness_m(reanalysis(roughness_m).source) == pytest.approx(
        roughness_m, rel=0.02
    )


def test_it_is_carried_to_ground_that_is_known_and_to_no_other():
    wind = reanalysis(0.3)
    assert mean_ms(on(wind)) == pytest.approx(7, rel=0.005)
    assert mean_ms(on(wind, 0.3)) == pytest.approx(7, rel=0.005)
    assert mean_ms(on(wind, 0.03)) == pytest.approx(7 * drag_law.speed_ratio(0.3, 0.03, 100), rel=0.005)
    assert any("not said what the ground is" in each for each in evaluate(on(wind)).warnings)


@pytest.mark.parametrize("hub_m", [60, 140])
@pytest.mark.parametrize("heights_m", [(100, 10), (50,), (100,)])
def test_rougher_ground_never_raises_its_energy(heights_m, hub_m):
    wind = reanalysis(heights_m=heights_m)
    found = [evaluate(on(wind, each, hub_m)).gross_mwh for each in (0.0002, 0.03, 0.1, 0.5, 1.5)]
    assert (np.diff(found) <= 1e-6).all()


def test_it_has_no_mast_and_gains_from_a_hill():
    flat = on(reanalysis())
    low, high = (evaluate(builders.hilly(mast_m=each, base=flat)) for each in ((-3000, 0), (1000, 1000)))
    assert low.gross_mwh == high.gross_mwh > 1.05 * evaluate(flat).gross_mwh
    assert not any("mast's position" in each for each in low.warnings)


def test_a_mast_without_land_cover_is_not_carried():
    wind = reanalysis().replace(source_kind="mast")
    assert mean_ms(on(wind, 1.5)) == mean_ms(on(wind, 0.0002))


@pytest.mark.parametrize("roughness_m", [0.0002, 0.1, 1.5])
def test_an_atlas_is_read_at_the_sites_roughness(roughness_m):
    expected_ms = scale_ms(roughness_m, 50) * math.gamma(1.5)
    assert mean_ms(on(atlas(), roughness_m, 50)) == pytest.approx(expected_ms, rel=0.003)


def test_an_atlas_follows_land_cover_by_sector():
    project = builders.covered(lambda x_m, y_m: np.where(x_m < 0, 0.0002, 0.4), base=on(atlas(), 0.1))
    local = conditions_of(project).local
    from_sea, from_land = local.speed_up(np.array([270.0, 90.0]), np.array([100.0]), np.array([1000.0]), 100)[
        :, 0
    ]
    assert from_sea == pytest.approx(scale_ms(0, 100) / scale_ms(0.1, 100), abs=0.02)
    assert from_land == pytest.approx(scale_ms(0.4, 100) / scale_ms(0.1, 100), abs=0.02)


def test_an_atlas_on_unknown_ground_gives_its_range_as_a_serious_warning():
    (note,) = (each for each in conditions_of(on(atlas())).climate.warnings([]) if "not known" in each)
    assert note.is_serious
    assert all(f"{scale_ms(each, 100) * math.gamma(1.5):.1f} m/s" in note for each in (0, 1.5))
    assert not any("not known" in each for each in evaluate(on(atlas(), 0.03)).warnings)


def test_p90_narrows_as_the_ground_becomes_known():
    chosen = on(reanalysis(0.03), 0.03)
    mapped = builders.covered(lambda x_m, y_m: 0.03 + 0 * x_m, base=chosen)
    measured = chosen.replace(wind=chosen.wind.replace(source_kind="mast"))
    results = [evaluate(each) for each in (on(reanalysis(0.03)), chosen, mapped, measured)]
    assert (np.diff([each.p90_mwh / each.p50_mwh for each in results]) > 0.005).all()
    assert "A year of measurement" in measuring_words(results[0]) and not measuring_words(results[-1])


@pytest.mark.parametrize(
    ("name", "columns", "kind"),
    [
        ("era5.csv", "speed 100m,direction", "model"),
        ("a.csv", "u100,v100", "model"),
        ("a.csv", "speed 100m,direction", None),
    ],
)
def test_a_model_is_recognised_or_asked_about(name, columns, kind):
    speeds_ms, directions_deg = builders.weather(500)
    second = directions_deg if "direction" in columns else speeds_ms[::-1] - 7
    times = np.datetime64("2020-01-01T00:00") + np.arange(500) * np.timedelta64(1, "h")
    rows = "\n".join(f"{t},{a:.2f},{b:.1f}" for t, a, b in zip(times, speeds_ms, second, strict=True))
    wind = windfarm.read_wind(File(name, f"time,{columns}\n{rows}".encode()))
    asked = [each for each in open_suggestions(on(wind)) if each.action == "It is from a model"]
    assert (wind.source_kind, len(asked)) == (kind, kind is None)
    assert all(each.accepted(on(wind)).wind.is_modelled for each in asked)


def test_a_saved_project_keeps_its_figures_and_is_offered_the_new_path():
    today = on(reanalysis(), 0.5)
    text, arrays = to_document(today)
    document = json.loads(text) | {"version": 2}
    for part, names in (
        ("wind", "atlas roughness_m follows_ground"),
        ("site", "land_cover roughness_is_known"),
    ):
        for name in names.split():
            del document["project"][part][name]
    old = from_document(json.dumps(document), {name: each.tobytes() for name, each in arrays.items()})
    assert mean_ms(old) == pytest.approx(7, rel=0.005)
    (offer,) = (each for each in open_suggestions(old) if each.action == "Carry it to the site")
    assert mean_ms(offer.accepted(old)) == mean_ms(today) < 6.5


def test_real_farms_lie_between_p90_and_twice_that(reference):
    score = scoring(reference)
    shares = [score["modelled_farm"](*case).p90_mwh / truth_mwh for *case, truth_mwh in score["FARMS"]]
    assert len(shares) == 7 and min(shares) >= 0.5 and max(shares) < 1


def test_land_cover_makes_a_wind_that_cannot_be_carried_no_surer():
    chosen = on(reanalysis(heights_m=(100,)), 1.0)
    mapped = evaluate(builders.covered(lambda x_m, y_m: 1 + 0 * x_m, base=chosen))
    assert mapped.p90_mwh == pytest.approx(evaluate(chosen).p90_mwh, rel=0.002)
    assert any(each.is_serious and "two heights" in each for each in mapped.warnings)
