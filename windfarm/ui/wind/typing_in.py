"""A wind rose typed into the page."""

from typing import Any

import numpy as np
import streamlit as st
from scipy.special import gamma

from windfarm.core.errors import InputError, check_range
from windfarm.project.project import Project, conditions_of
from windfarm.ui import session, widgets
from windfarm.wind.rose import WeibullRose
from windfarm.wind.source import Wind

_NAME = "A rose typed by hand"


def render() -> None:
    project = session.project()
    source, typed = project.wind.source, project.wind.name == _NAME
    height_m = (project.wind.height_m if typed else None) or project.machines[0].hub_height_m
    st.caption(
        f"One row for each sector, at {height_m:g} m. It starts from the wind that is in use. "
        "Steadiness is the Weibull shape k: 2 is typical, and a higher one means speeds closer to the mean."
    )
    if typed and isinstance(source, WeibullRose):
        columns = (
            source.directions_deg,
            100 * source.frequency,
            source.scale_ms * gamma(1 + 1 / source.shape),
            source.shape,
        )
    else:
        table = conditions_of(project).table
        sectors = table.in_sectors(table.probability, 12)
        means_ms = np.maximum(sectors @ table.speeds_ms / np.maximum(sectors.sum(axis=1), 1e-12), 1.0)
        columns = (
            np.arange(12) * 30.0,
            100 * sectors.sum(axis=1),
            means_ms,
            np.full(12, (table.weibull_fit() or (0, 2.0))[1]),
        )
    labels = {
        "direction": "From (°)",
        "share": "Share of the time (%)",
        "mean": "Mean speed (m/s)",
        "shape": "Steadiness",
    }
    rows = [dict(zip(labels, row, strict=True)) for row in np.column_stack(columns).round(2).tolist()]

    def apply(old: Project, edited: list[dict[str, Any]]) -> Project:
        if not edited or any(None in row.values() for row in edited):
            raise InputError("Every sector needs all four values.")
        directions_deg, shares, speeds_ms, shapes = np.array(
            [[row[key] for key in labels] for row in edited], dtype=float
        ).T
        for speed_ms in speeds_ms:
            check_range("A sector's mean speed", speed_ms, 0.5, 30, "m/s")
        rose = WeibullRose(directions_deg, shares, speeds_ms / gamma(1 + 1 / np.maximum(shapes, 0.1)), shapes)
        notes = (
            ()
            if abs(shares.sum() - 100) < 1
            else (f"The typed shares add up to {shares.sum():g} %, and are scaled to 100 %.",)
        )
        return (
            old.replace(wind=old.wind.replace(source=rose, notes=notes))
            if typed
            else old.with_wind(Wind(rose, _NAME, height_m, notes=notes))
        )

    widgets.table_form(
        "typed rose",
        rows,
        {key: st.column_config.NumberColumn(label) for key, label in labels.items()},
        apply,
        action="Use this rose",
    )
