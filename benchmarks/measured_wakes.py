"""Mean absolute error against measured power at two offshore farms, with directions blurred as measurement
blurs them.
"""

from pathlib import Path

import numpy as np

import windfarm
from benchmarks.common import header, reference_folder, row
from windfarm.wind.series import turn_deg

_DIRECTIONS_DEG = np.arange(0, 360, 0.5)
_LILLGRUND_BLUR_DEG = 3.3
_HORNS_REV_BLUR_DEG = 5.0


def _in_wind(project: windfarm.Project, frequency: np.ndarray, speed_ms: float) -> windfarm.Evaluation:
    rose = windfarm.FrequencyRose(_DIRECTIONS_DEG, frequency[:, None], [speed_ms])
    return windfarm.evaluate(project.replace(wind=windfarm.Wind(rose, exact_bins=True)))


def _bell(centres_deg: np.ndarray, deviation_deg: float) -> np.ndarray:
    weights = np.exp(-0.5 * (turn_deg(centres_deg[:, None], _DIRECTIONS_DEG) / deviation_deg) ** 2)
    return weights / weights.sum(axis=1, keepdims=True)


def lillgrund_errors(folder: Path, name: str, decay: float | None) -> np.ndarray:
    """Farm efficiency by direction at 9 m/s, less the measured."""
    measured = np.loadtxt(folder / "measured" / "Lillgrund_WFdata_WFeff.dat")
    project = windfarm.load_project("horns-rev").with_turbine(windfarm.find_turbine("SWT-2.3"))
    project = windfarm.import_layout(project, folder / "farms" / "lillgrund-layout.csv").project
    result = _in_wind(
        project.replace(wake=windfarm.WakeModel(name, decay, 0.048)), np.ones(len(_DIRECTIONS_DEG)), 9
    )
    efficiency = np.array([each.waked_mwh / each.gross_mwh for each in result.directions])
    return _bell(measured[:, 0], _LILLGRUND_BLUR_DEG) @ efficiency - measured[:, 1]


def horns_rev_errors(folder: Path, name: str, decay: float | None) -> np.ndarray:
    """Power along the six inner rows at 270° ± 2.5° and 8 m/s, over that of the first turbine, less the
    measured.
    """
    measured = np.loadtxt(folder / "measured" / "Hornsrev1_WFdata_wd270_InnerRowMean.dat")[:, 1]
    project = windfarm.load_project("horns-rev").replace(wake=windfarm.WakeModel(name, decay, 0.06))
    result = _in_wind(project, _bell(np.arange(267.5, 272.6, 0.5), _HORNS_REV_BLUR_DEG).sum(axis=0), 8)
    power = np.reshape([each.waked_mwh for each in result.turbines], (10, 8))[:, 1:-1].mean(axis=1)
    return (power / power[0] - measured / measured[0])[1:]


def run() -> None:
    if folder := reference_folder():
        header("Model", "Lillgrund: error", "Bias", "Horns Rev: error", "Bias")
        for name, decay in (("jensen", 0.04), ("gaussian", None), ("turbopark", None)):
            errors = [
                farm(folder / "benchmarks", name, decay) for farm in (lillgrund_errors, horns_rev_errors)
            ]
            row(
                name,
                *(text for each in errors for text in (f"{np.abs(each).mean():.3f}", f"{each.mean():+.3f}")),
            )
