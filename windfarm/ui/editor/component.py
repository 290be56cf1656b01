"""The Python side of the map editor. Users' text reaches it as data, and is never read as markup."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from windfarm.core.memo import memo
from windfarm.core.values import digest
from windfarm.exchange.edits import apply_edit, with_site_round_layout
from windfarm.plots import scene
from windfarm.plots.relief import relief_of
from windfarm.plots.scene import Layer
from windfarm.plots.symbols import SYMBOLS
from windfarm.project.evaluation import evaluate_cached, violations_of
from windfarm.project.project import Project, has_mast, rules_of, without_money
from windfarm.site.grid import Bounds, widened
from windfarm.site.land import Site
from windfarm.ui import session, widgets
from windfarm.ui.editor.tiles import tiles_for

_SYMBOLS = json.dumps({name: asdict(symbol) for name, symbol in SYMBOLS.items()})
_HERE = Path(__file__).parent
_SOURCES: dict[str, Any] = {
    "css": (_HERE / "editor.css").read_text(encoding="utf-8"),
    "js": f"const SYMBOLS = {_SYMBOLS};\n" + (_HERE / "editor.js").read_text(encoding="utf-8"),
}


def map_editor(key: str, overlay: dict[str, Any] | None = None, compact: bool = False) -> None:
    """`overlay` is a picture to lay over the ground. A `compact` map has only the tools for turbines."""
    visitor, result = session.current(), session.result()

    def edited() -> None:
        edit = st.session_state[key].get("edit")
        if isinstance(edit, dict):
            visitor.drafts["edits"] = visitor.drafts.get("edits", 0) + 1
            session.change(lambda project: apply_edit(project, edit), key)

    # The count of edits makes the map redraw after one that was refused.
    data = {"edits": visitor.drafts.get("edits", 0), "overlay": overlay, "compact": compact}
    project = without_money(result.project)
    data["parts"] = [_ground(project.site, scene.bounds_of(project)), _machines(project)]
    if result.project.site.crs and st.session_state.get("base map") and not compact:
        data["tiles"] = tiles_for(result.project.site.crs, scene.bounds_of(result.project))
    st.components.v2.component("windfarm_map", **_SOURCES)(key=key, data=data, on_edit_change=edited)
    widgets.messages(key)
    if any(violation.rule == "boundary" for violation in violations_of(result)):
        widgets.button("Redraw the boundary round the turbines", f"{key} fit", with_site_round_layout)
    if result.project.site.crs and not compact:
        st.toggle(
            "Base map",
            key="base map",
            persist_state="session",
            help=(
                "Your browser fetches it from OpenStreetMap, which thereby learns roughly where the site is."
            ),
        )


def map_view(key: str, picture: dict[str, Any], caption: str = "") -> None:
    """A picture with the boundary and the turbines on it, and nothing to edit."""
    project = session.project()
    data = {
        "view": True,
        "bounds": picture["bounds"],
        "overlay": picture,
        "ground": _plain(scene.boundary_layers(project.site, over_picture=True)),
        "farm": _plain(scene.dot_layers(project.layout)),
        "caption": caption,
    }
    st.components.v2.component("windfarm_map", **_SOURCES)(key=key, data=data)


def _plain(layers: list[Layer]) -> list[dict[str, Any]]:
    """For JSON. Points keep every digit, since an edit names its turbine by its place."""
    return [
        vars(layer)
        | {
            "shapes": np.asarray(layer.shapes, float).tolist()
            if SYMBOLS[layer.symbol].mark
            else [[np.round(line, 1).tolist() for line in shape] for shape in layer.shapes]
        }
        for layer in layers
    ]


@memo(16)
def _ground(site: Site, bounds: Bounds) -> str:
    """What stays the same while turbines move, as JSON, so that it is not encoded on every run."""
    relief = relief_of(site, widened(bounds, 0.3 * max(bounds[2] - bounds[0], bounds[3] - bounds[1])))
    found = {
        "bounds": bounds,
        "north": site.true_north_deg,
        "site": digest(site.boundary),
        "relief": relief and {"image": relief.image, "bounds": relief.bounds},
        "ground": _plain(scene.ground_layers(site, relief)),
    }
    return json.dumps(found, separators=(",", ":"))


@memo(256)
def _machines(project: Project) -> str:
    result, rules = evaluate_cached(project), rules_of(project)
    worst = scene.worst_loss_of(result)
    layers = [
        *scene.network_layers(project),
        *scene.surrounding_layers(project),
        *scene.turbine_layers(result, worst),
        *_waiting_mast(project),
    ]
    places_m, rooms_m = result.layout.points_m.tolist(), rules.spacing_m(result.layout).tolist()
    found = {
        "farm": _plain(layers),
        "turbines": [{"at": at, "room": room} for at, room in zip(places_m, rooms_m, strict=True)],
        "stretch": np.linalg.inv(rules.squeeze).tolist(),
        "scale": {"worst": f"{worst:.0f} %", "colours": scene.LOSS_COLOURS[::10]},
    }
    return json.dumps(found, separators=(",", ":"))


def _waiting_mast(project: Project) -> list[Layer]:
    """One that is needed and not placed yet waits beside the middle."""
    site = project.site
    if site.mast_m or not (site.has_local_wind and has_mast(project)):
        return []
    west, south, east, north = scene.bounds_of(project)
    place_m = site.centre_m[0] - 0.06 * max(east - west, north - south), site.centre_m[1]
    words = "The mast is not placed yet. Drag it to where the wind was measured."
    return [Layer("mast", "Mast: drag it into place", [place_m], [words], ["transparent"])]
