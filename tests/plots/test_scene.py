"""The editor and the charts draw the same things in the same way."""

import json
import re

import numpy as np
from full_projects import full_project

from windfarm import evaluate
from windfarm.core.paths import PACKAGE
from windfarm.plots import maps, scene
from windfarm.plots.symbols import SYMBOLS
from windfarm.ui.editor import component


def test_the_editor_and_a_chart_show_the_same_layers_at_the_same_places():
    project = full_project(0)
    project = project.replace(layout=project.layout.replace(x_m=project.layout.x_m / 3))  # so that some fail
    drawn = json.loads(component._ground(project.site, scene.bounds_of(project)))["ground"]
    drawn += json.loads(component._machines(project))["farm"]
    traces = [trace for trace in maps.farm_map(evaluate(project), cables=True).data if trace.meta]
    assert [layer["symbol"] for layer in drawn] == [trace.meta for trace in traces]
    assert {"boundary", "cable", "substation", "dwelling", "neighbour", "turbine", "broken"} <= {
        trace.meta for trace in traces
    }
    for layer, trace in zip(drawn, traces, strict=True):
        if mark := SYMBOLS[layer["symbol"]].mark:
            assert trace.marker.symbol == mark
            assert layer["shapes"] == np.column_stack([trace.x, trace.y]).tolist()


def test_the_editor_can_draw_every_mark():
    code = (PACKAGE / "ui/editor/editor.js").read_text()
    known = re.findall(r'(?m)^  "?([\w-]+)"?: \[\[', code)
    assert {symbol.mark for symbol in SYMBOLS.values()} == {"", "circle", "circle-open", *known}
