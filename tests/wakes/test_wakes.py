import json
import math
from concurrent.futures import ThreadPoolExecutor

import builders
import numba
import numpy as np
import pytest
import slow_wakes

import windfarm
from benchmarks import measured_wakes
from benchmarks.mixed_farm import mixed_project
from windfarm import FrequencyRose, Layout, WakeModel, Wind, evaluate, find_turbine, load_project
from windfarm.core import lanes
from windfarm.project.project import conditions_of
from windfarm.wakes import farm_kernels
from windfarm.wakes.deficit_kernels import covered_share
from windfarm.wakes.models import GENERAL_MODELS, WAKE_MODELS
from windfarm.wakes.sum_kernels import Niayifar
from windfarm.wind.series import Channel


def slow_mwh(project):
    wakes, rose, layout = conditions_of(project).wakes, project.wind.source, project.layout
    turbines = [project.turbines[index] for index in layout.types]
    factors = np.array(
        [(t.hub_height_m / project.wind.height_m) ** project.wind.shear_exponent for t in turbines]
    )
    total_kw = np.zeros(len(layout))
    for (row, column), probability in np.ndenumerate(rose.frequency):
        speeds_ms = slow_wakes.speeds_ms(
            project.wake.name,
            wakes.decay,
            float(wakes.turbulence_at(rose.speeds_ms[column] * factors[layout.types == 0][0])),
            turbines,
            layout.points_m,
            rose.directions_deg[row],
            rose.speeds_ms[column] * factors,
        )
        total_kw += probability * np.array([t.power_at(u) for t, u in zip(turbines, speeds_ms, strict=True)])
    return total_kw * 8.76


def random_farm(seed, model, turbines):
    random = np.random.default_rng(seed)
    rose = FrequencyRose(np.sort(random.uniform(0, 360, 5)), random.random((5, 4)), [4.2, 8.3, 12.7, 24.9])
    layout = Layout(*random.uniform(0, 1200, (2, 11)), types=random.integers(len(turbines), size=11))
    wind = Wind(rose, height_m=70, exact_bins=True, shear_exponent=0.15)
    return builders.project(wind=wind, turbines=turbines, layout=layout, wake=WakeModel(model))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("model", WAKE_MODELS)
def test_kernels_match_the_slow_reference_on_random_layouts(model, seed):
    turbine = find_turbine(
        "Mosetti" if WAKE_MODELS[model].expanded_radius else ("V80", "V82", "IEA 3.4")[seed]
    )
    project = random_farm(seed, model, (turbine,))
    result = evaluate(project)
    assert result.wake_loss > 0.003
    assert [each.waked_mwh for each in result.turbines] == pytest.approx(slow_mwh(project), rel=2e-5)


@pytest.mark.parametrize("model", GENERAL_MODELS)
def test_mixed_types_and_heights_match_the_slow_reference(model):
    project = random_farm(7, model, tuple(map(find_turbine, ("V80", "IEA 3.4", "V47"))))
    assert [each.waked_mwh for each in evaluate(project).turbines] == pytest.approx(
        slow_mwh(project), rel=2e-5
    )


@pytest.mark.parametrize("farm", ["horns-rev", "lillgrund"])
@pytest.mark.parametrize(
    ("model", "flags"),
    [
        ("jensen", ["--wake-decay", 0.04]),
        ("gaussian", []),
        ("turbopark", ["--turbulence", 0.06]),
        ("niayifar", ["--turbulence", 0.07]),
    ],
)
def test_real_farms_match_pywake(cli, reference, farm, model, flags):
    folder = reference / "benchmarks" / "farms"
    expected = json.loads((folder / "expected.json").read_text())[farm]
    found = cli.json(
        *(
            "evaluate",
            "--wind",
            folder / f"{farm}-rose.csv",
            "--exact-bins",
            "--layout",
            folder / f"{farm}-layout.csv",
        ),
        *("--turbine", folder / f"{farm}-turbine.csv", "--diameter", expected["diameter_m"]),
        *("--hub-height", expected["hub_height_m"], "--wake", model, *flags),
    )
    assert found["gross_mwh"] == pytest.approx(expected["gross_mwh"], rel=1e-6)
    assert found["waked_mwh"] == pytest.approx(expected[model]["waked_mwh"], rel=1e-5)
    assert [each["waked_mwh"] for each in found["turbines"]] == pytest.approx(
        expected[model]["per_turbine_mwh"], rel=1e-5
    )


@pytest.mark.parametrize(
    ("name", "published_mwh"),
    [
        ("iea37-16", 366_941.57),
        ("iea37-36", 737_883.10),
        ("iea37-64", 1_294_974.30),
        ("iea37-borssele", 2_851_096.41),
    ],
)
def test_iea37_baselines(name, published_mwh):
    assert evaluate(load_project(name)).waked_mwh == pytest.approx(published_mwh, abs=0.01)


def test_horns_rev_example_gives_pywakes_energy():
    assert evaluate(load_project("horns-rev")).waked_mwh == pytest.approx(680_936.3, abs=0.1)


def test_gradys_layout():
    result = evaluate(load_project("mosetti-a"))
    assert (round(result.mean_power_kw, 2), round(result.cost_per_power, 8)) == (14_311.74, 0.00154340)


def test_jensen_worked_by_hand():
    project = builders.project(
        wind=builders.steady_wind(270, 8), layout=Layout([0, 400], [0, 0]), wake=WakeModel("jensen", 0.05)
    )
    speed_ms = 8 * (1 - (1 - np.sqrt(1 - 0.806)) / 1.5**2)
    assert [each.waked_mwh / 8.76 for each in evaluate(project).turbines] == pytest.approx(
        [696, 282 + (speed_ms - 6) * 178]
    )


def test_jensens_decay_comes_from_roughness():
    assert conditions_of(builders.project(wake="jensen")).wakes.decay == pytest.approx(
        0.5 / np.log(70 / 0.03)
    )


def test_turbines_side_by_side_cast_no_wake_on_each_other():
    project = builders.project(
        wind=builders.steady_wind(90), layout=Layout([0, 0], [0, 50]), wake=WakeModel("gaussian")
    )
    assert evaluate(project).wake_loss == 0


def test_directions_and_turbines_add_up_to_the_farm(demo):
    result = evaluate(demo)
    for parts in (result.turbines, result.directions):
        for name in ("gross_mwh", "waked_mwh", "net_mwh"):
            assert sum(getattr(part, name) for part in parts) == pytest.approx(getattr(result, name))


@pytest.mark.parametrize("model", ["jensen", "gaussian"])
def test_flow_field_gives_the_speed_that_a_small_turbine_would_feel(model):
    project = builders.project(wake=WakeModel(model))
    x_m, y_m = np.array([100.0, 1300, 1900]), np.array([910.0, 1040])
    field_ms, wakes = windfarm.flow_field(project, 268, 9, x_m, y_m), conditions_of(project).wakes
    turbines = [project.turbine] * 3 + [project.turbine.replace(diameter_m=0.5)]
    for (row, column), speed_ms in np.ndenumerate(field_ms):
        points_m = np.vstack([project.layout.points_m, [x_m[column], y_m[row]]])
        expected_ms = slow_wakes.speeds_ms(model, wakes.decay, 0.1, turbines, points_m, 268, [9] * 4)[-1]
        assert speed_ms == pytest.approx(expected_ms, rel=1e-5)
    assert field_ms.max() == 9 > field_ms.min() + 1


def test_neighbours_cast_wakes_earn_nothing_and_have_their_loss_reported():
    whole = evaluate(builders.project())
    split = evaluate(builders.project(layout=whole.layout.take([1, 2]), neighbours=whole.layout.take([0])))
    assert split.count == 2
    assert split.waked_mwh == pytest.approx(whole.waked_mwh - whole.turbines[0].waked_mwh)
    assert split.neighbours_loss_mwh == pytest.approx(
        whole.turbines[0].gross_mwh - whole.turbines[0].waked_mwh
    )


def test_thread_count_and_concurrent_callers_change_nothing(monkeypatch):
    project, energies = load_project("horns-rev"), set()
    for threads in "137":
        monkeypatch.setenv("WINDFARM_THREADS", threads)
        with ThreadPoolExecutor(4) as pool:
            energies |= {result.waked_mwh for result in pool.map(evaluate, [project] * 8)}
    assert len(energies) == 1


def test_lane_functions_match_numpy():
    @numba.njit
    def apply(x, y, out):
        for k in range(0, len(x), lanes.WIDTH):
            a, b = lanes.load(x, k), lanes.load(y, k)
            lanes.store(out[0], k, lanes.exp_minus(lanes.absolute(a)))
            lanes.store(out[1], k, lanes.log(lanes.absolute(a)))
            lanes.store(out[2], k, lanes.bearing(a, b))

    random = np.random.default_rng(0)
    x, y = random.normal(size=(2, 8000)) * 10 ** random.uniform(-4, 3, (2, 8000))
    out = np.empty((3, 8000))
    apply(x, y, out)
    assert out[0] == pytest.approx(np.exp(-np.abs(x)), abs=1e-12)
    assert out[1] == pytest.approx(np.log(np.abs(x)), abs=1e-11)
    assert out[2] == pytest.approx(np.arctan2(x, y) % (2 * np.pi), abs=1e-8)


def test_the_wake_kernel_is_compiled_to_vector_instructions(demo):
    evaluate(demo)
    kernel = farm_kernels.solve_directions
    signature = next(each for each in kernel.signatures if each[0].instance_class is Niayifar)
    code = numba.njit(signature, _nrt=False, error_model="numpy")(kernel.py_func).inspect_llvm(signature)
    assert "llvm.sqrt.v16f32" in code
    assert "fmul contract <16 x float>" in code


@pytest.mark.parametrize("roughness_m", [0.03, 0.0002])
def test_the_default_model_is_niayifars(roughness_m):
    project = builders.project(site=builders.project().site.replace(roughness_m=roughness_m))
    assert evaluate(project).waked_mwh == evaluate(project.replace(wake="niayifar")).waked_mwh


def test_the_default_is_within_its_error_on_the_measured_cases(reference):
    found = measured_wakes.scores(reference, None)
    assert len(found) == 16 and np.mean([error for _, error, _ in found]) <= 0.043


def test_turbulence_by_speed_matches_the_slow_reference():
    project = random_farm(4, "niayifar", (find_turbine("V80"),))
    varying = project.replace(wind=project.wind.replace(turbulence_by_speed=[(4, 0.2), (13, 0.06)]))
    found = [each.waked_mwh for each in evaluate(varying).turbines]
    assert found == pytest.approx(slow_mwh(varying), rel=2e-5)
    assert found != pytest.approx(slow_mwh(project), rel=1e-3)


def test_measured_turbulence_is_used_by_speed_unless_one_is_given():
    speeds_ms, directions_deg = builders.weather(6000)
    deviation = Channel("sd", "speed deviation", 0.5 + 0.05 * speeds_ms, parent="speed")
    project = builders.project(wind=Wind(builders.series(speeds_ms, directions_deg, more=[deviation])))
    assert conditions_of(project).wakes.turbulence_at([5, 10]) == pytest.approx([0.15, 0.1], rel=0.01)
    given = conditions_of(project.replace(wake=WakeModel(turbulence=0.08))).wakes
    assert given.turbulence_at([5, 10]).tolist() == [0.08, 0.08]


@pytest.mark.parametrize("model", GENERAL_MODELS)
@pytest.mark.parametrize("spacing_m", [170, 600])
def test_skipping_the_speeds_at_rated_power_changes_nothing(model, spacing_m):
    speeds_ms, layout = np.arange(4, 25.1, 0.5), builders.grid(6, 2, spacing_m)

    def waked_mwh(speeds):
        wind = Wind(
            FrequencyRose([0, 87, 270], np.ones((3, len(speeds))), speeds), height_m=70, exact_bins=True
        )
        return evaluate(builders.project(wind=wind, layout=layout, wake=model)).waked_mwh

    assert waked_mwh(speeds_ms) == pytest.approx(np.mean([waked_mwh([each]) for each in speeds_ms]), rel=1e-7)


def test_the_sea_gets_an_allowance_for_blockage_that_can_be_changed():
    on_land = builders.project(wake=WakeModel(turbulence=0.07))
    at_sea = on_land.replace(site=on_land.site.replace(roughness_m=0.0002))

    def kept(project, **wake):
        result = evaluate(project.replace(wake=project.wake.replace(**wake)))
        return result.net_mwh / result.waked_mwh / math.prod(1 - each.fraction for each in result.losses[-5:])

    found = [kept(on_land), kept(at_sea), kept(at_sea, blockage=0.01), kept(at_sea, name="turbopark")]
    assert found == pytest.approx([1, 0.97, 0.99, 1])


def test_the_other_models_give_a_range_and_the_gaussian_is_unfit_for_land():
    project = builders.project()
    assert evaluate(project).other_wake_losses == {
        name: evaluate(project.replace(wake=name)).wake_loss for name in ("jensen", "turbopark")
    }
    gaussian = project.replace(wake="gaussian")
    at_sea = gaussian.replace(site=project.site.replace(roughness_m=0.0002))
    assert [
        "wake-model" in [note.kind for note in evaluate(each).warnings] for each in (gaussian, at_sea)
    ] == [True, False]


@pytest.mark.parametrize(
    ("model", "pywake_mwh"),
    [("niayifar", 400_347.2), ("jensen", 395_981.8), ("gaussian", 398_732.8), ("turbopark", 391_995.6)],
)
def test_a_mixed_farm_matches_pywake(model, pywake_mwh):
    """`make validate ONLY=mixed_farm` gives these figures."""
    assert evaluate(mixed_project(model)).waked_mwh == pytest.approx(pywake_mwh, abs=0.1)


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float64, 1e-11), (np.float32, 3e-6)])
def test_the_covered_share_is_that_of_two_circles(dtype, tolerance):
    @numba.njit
    def shares(wakes_m, apart_m, found):
        for k in range(0, len(found), lanes.WIDTH):
            lanes.store(found, k, covered_share(lanes.load(wakes_m, k), 50.0, lanes.load(apart_m, k)))

    random = np.random.default_rng(0)
    wakes_m, apart_m = random.uniform((10, 1), (400, 500), (4000, 2)).astype(dtype).T.copy()
    shares(wakes_m, apart_m, found := np.empty(4000, dtype))
    wakes_m, apart_m, lens_m2 = wakes_m.astype(float), apart_m.astype(float), 0.0
    for own_m, other_m in ((wakes_m, 50.0), (50.0, wakes_m)):
        angle = 2 * np.arccos(np.clip((apart_m**2 + own_m**2 - other_m**2) / (2 * apart_m * own_m), -1, 1))
        lens_m2 += own_m**2 * (angle - np.sin(angle)) / 2
    assert found == pytest.approx(lens_m2 / (np.pi * 50**2), abs=tolerance)
