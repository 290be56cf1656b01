"""Loading or compiling an evaluation's kernels before they are needed."""

import numpy as np

from windfarm.network import cables
from windfarm.network.shortest_paths import Obstacles
from windfarm.network.specification import Network
from windfarm.network.tree_kernels import Reach
from windfarm.rules.flicker import shading_by
from windfarm.rules.sun import suns_over
from windfarm.wakes.models import GENERAL_MODELS, WakeModel, settings_for
from windfarm.wakes.solver import compile_model


def compile_evaluation() -> None:
    """What an evaluation needs besides its wakes."""
    row_m = np.array([[100.0, 0.0], [200.0, 10.0], [300.0, 0.0]])
    wall = Obstacles(np.full((1, 4), -9.0), np.empty((0, 2)))
    cables.routed(row_m, np.ones(3), np.zeros((1, 2)), Network(turbines_per_cable=2), wall)
    shading_by(suns_over(0.0, 0.0, 0.0, (0, 1, 1)), np.ones((1, 5)))
    cables.estimate_m(row_m, Reach(np.zeros((1, 2))))


def compile_models() -> None:
    for name in GENERAL_MODELS:
        compile_model(settings_for(WakeModel(name), 100.0, 0.03, None))
