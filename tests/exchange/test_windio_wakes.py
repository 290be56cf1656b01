"""A windIO plant's wake model, and what is left out of it."""

import builders
import pytest
import yaml

import windfarm
from windfarm.project.project import conditions_of


def opened(tmp_path, name, growth, change=lambda plant: None, **model):
    windfarm.export_layout(
        builders.project(wake=windfarm.WakeModel("jensen", turbulence=0.1)), path := tmp_path / "plant.yaml"
    )
    plant = yaml.load(path.read_text(), yaml.CSafeLoader)
    plant["attributes"]["analysis"]["wind_deficit_model"] = {
        "name": name,
        "wake_expansion_coefficient": growth,
        **model,
    }
    change(plant)
    path.write_text(yaml.dump(plant, Dumper=yaml.CSafeDumper))
    return windfarm.load_project(path)


@pytest.mark.parametrize(
    ("name", "growth", "model", "expected", "is_named"),
    [
        ("Jensen", {"k_a": 0.02, "k_b": 0.4, "free_stream_ti": True}, "jensen", 0.06, False),
        ("Jensen", {"k_b": 0.4}, "jensen", 0.08, True),
        ("Jensen", {"k_a": 0, "k_b": 0.5, "free_stream_ti": True}, "jensen", 0.05, False),
        ("Bastankhah2014", {"k_a": 0.01, "k_b": 0.3, "free_stream_ti": True}, "gaussian", 0.04, False),
        ("Bastankhah2014", {"k_a": 0.01, "k_b": 0.2}, "niayifar", 0.03, False),
    ],
)
def test_the_growth_is_k_a_and_k_b_times_the_turbulence(tmp_path, name, growth, model, expected, is_named):
    project = opened(tmp_path, name, growth)
    assert (project.wake.in_use, conditions_of(project).wakes.free_growth) == (model, pytest.approx(expected))
    assert any("does not follow: k_b" in note for note in windfarm.evaluate(project).warnings) == is_named


def test_all_that_is_left_out_is_named(tmp_path):
    def change(plant):
        plant["attributes"]["analysis"] |= {
            "superposition_model": {"ws_superposition": "Max"},
            "blockage_model": {"name": "Rathmann"},
        }
        plant["wind_farm"]["layouts"] *= 2
        plant["wind_farm"]["electrical_collection_array"] = {"edges": []}
        plant["site"]["bathymetry"] = {}
        plant["site"]["energy_resource"]["wind_resource"]["LMO"] = {"data": 200, "dims": []}

    said = " ".join(windfarm.evaluate(opened(tmp_path, "Jensen", {"k_a": 0.05}, change, ceps=0.3)).warnings)
    for name in (
        "ws_superposition Max",
        "Rathmann",
        "ceps 0.3",
        "but the first",
        "collection_array",
        "bathymetry",
        "LMO",
    ):
        assert name in said


@pytest.mark.parametrize("wake", ["niayifar", "jensen", "turbopark"])
def test_nothing_is_left_out_of_our_own(tmp_path, wake):
    windfarm.export_layout(builders.project(wake=wake), tmp_path / "plant.yaml")
    project = windfarm.load_project(tmp_path / "plant.yaml")
    assert (project.notes, project.wake.notes, project.wake.in_use) == ((), (), wake)
