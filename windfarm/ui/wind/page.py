"""What the wind does here."""

import streamlit as st

from windfarm.exchange import imports
from windfarm.formats.tables.sheet import Sheet
from windfarm.formats.wind.climates import parse_wind
from windfarm.formats.wind.options import WindOptions
from windfarm.plots import wind as plots
from windfarm.project.project import Project, conditions_of, middle_of_farm
from windfarm.report import wording
from windfarm.report.facts import reference_words
from windfarm.ui import columns, session, widgets
from windfarm.ui.columns import Upload
from windfarm.ui.wind import reading, typing_in
from windfarm.wind import longterm
from windfarm.wind.source import SHEAR_LAWS


def render() -> None:
    reading.render()
    views = {
        "Climate": _climate,
        "Data quality": _quality,
        "Height and air": _atmosphere,
        "Long-term correction": _long_term,
        "Type a rose": typing_in.render,
    }
    widgets.tabs("wind tab", views)


def _climate() -> None:
    conditions = conditions_of(session.project())
    climate, table = conditions.climate, conditions.table
    st.markdown(
        f"At the {climate.hub_height_m:g} m hub, "
        f"the mean wind is **{table.mean_speed_ms:.2f} m/s**{reference_words(session.project())}, "
        f"most often from **{table.prevailing_deg:.0f}°**."
    )
    left, right = st.columns(2)
    with left:
        widgets.chart(plots.rose(table), "rose", "Where it comes from")
    with right:
        widgets.chart(plots.histogram(climate, table), "histogram", "How hard it blows")
    if climate.measured:
        widgets.chart(
            plots.month_by_hour(climate.measured, climate.speed_factor), "month by hour", "When it blows"
        )


def _quality() -> None:
    measured = conditions_of(session.project()).climate.measured
    if not measured:
        st.info("A rose has no records to check. Upload a time series to see its faults and gaps.")
        return
    widgets.toggle(
        "Screen out faulty readings",
        "wind.screening",
        "Stuck vanes, dead cups, icing and spikes are replaced from a working sensor, or else left out.",
    )
    st.markdown(
        widgets.bullets(measured.warnings)
        or "Screening found nothing wrong, and the data covers every season."
    )
    widgets.chart(plots.record(measured), "record", "The record")
    widgets.chart(
        plots.flagged_periods(measured),
        "flagged",
        "What screening flags in each sensor, and in how many readings",
    )
    widgets.chart(plots.coverage(measured), "coverage", "Coverage by month")
    st.caption(
        "Months under 90 % are orange. With a year or more of data, each calendar month counts by its "
        "length, however well it is covered."
    )


def _atmosphere() -> None:
    conditions = conditions_of(session.project())
    climate = conditions.climate
    shear, air, turbulence = st.columns(3, gap="medium")
    with shear:
        st.metric(
            "Wind at the hub against the source",
            wording.percent(climate.speed_factor - 1, signed=True),
            help="Wind is faster higher up, which is called shear. This includes any long-term correction.",
        )
        st.caption(widgets.literal(f"By the {climate.shear[1]}."))
        widgets.choice("Shear law", "wind.shear_law", SHEAR_LAWS)
        if climate.wind.shear_law != "log":
            widgets.number(
                "Shear exponent",
                "wind.shear_exponent",
                0.01,
                blank="from the data",
                help="About 0.1 at sea, 0.14 over open land and 0.25 over forest.",
            )
    with air:
        st.metric(
            "Air density at the hub",
            f"{climate.air.density_kg_m3:.3f} kg/m³",
            help="Thinner air carries less energy. The power curve is shifted as IEC 61400-12 describes.",
        )
        st.caption(widgets.literal(f"{climate.air.source[:1].upper()}{climate.air.source[1:]}."))
        widgets.number("Elevation above sea level (m)", "wind.elevation_m", 50.0, blank="not known")
        widgets.number(
            "Air density (kg/m³)", "wind.air_density_kg_m3", 0.01, blank="from the data or the elevation"
        )
    with turbulence:
        st.metric(
            "Turbulence intensity at the hub",
            wording.percent(conditions.wakes.turbulence),
            help="How gusty the wind is. In gustier wind, wakes fade sooner.",
        )
        st.caption(
            "As given."
            if session.project().wake.turbulence
            else f"From the data{', by wind speed' * bool(conditions.wakes.turbulence_by_speed)}."
            if climate.turbulence
            else "From the ground's roughness."
        )
        widgets.number(
            "Turbulence intensity (%)", "wake.turbulence", 1.0, scale=100, blank="from the data or the ground"
        )


def _long_term() -> None:
    project = session.project()
    measured = conditions_of(project).climate.measured
    if not measured or measured.series.times is None:
        st.info("A long-term correction needs a time series with dates from your site.")
        return
    left, right = st.columns([1, 1.6], gap="medium")
    with left:
        st.caption(
            "One year can be 10 % windier or calmer than usual. "
            "A long record nearby, such as ERA5 or MERRA-2, shows which yours was."
        )
        widgets.upload(
            "Upload a reference series",
            "reference file",
            lambda files: columns.receive(
                Upload("reference file", files, _with_reference, lambda project: project.wind.reference)
            ),
            several=True,
            kinds=("wind",),
        )
        if measured.long_term:
            widgets.choice("Method", "wind.long_term_method", longterm.METHODS)
            widgets.toggle("Correct the directions and the spread of speeds too", "wind.long_term_shape")
            widgets.button(
                "Remove the correction",
                "no reference",
                lambda old: old.replace(wind=old.wind.replace(reference=None, reference_name="")),
            )
    if fit := measured.long_term:
        with right:
            st.markdown(
                f"The mean goes from {fit.measured_mean_ms:.2f} m/s as measured to "
                f"**{fit.long_term_mean_ms:.2f} m/s** in the long term "
                f"({wording.percent(fit.long_term_mean_ms / fit.measured_mean_ms - 1, signed=True)})."
            )
            widgets.pairs(
                {
                    "Reference": (
                        f"{project.wind.reference_name}, {fit.reference_column}, "
                        f"{fit.reference_years:.1f} years"
                    ),
                    "Fit": f"R² {fit.r_squared:.2f} over {fit.concurrent_days:,.0f} days",
                }
            )
            widgets.chart(plots.long_term_fit(fit), "long-term fit")
    if upload := columns.current("reference file"):
        columns.view(upload)


def _with_reference(project: Project, upload: Upload, sheet: Sheet) -> Project:
    reference = parse_wind(upload.files, WindOptions(near=middle_of_farm(project)), sheet)
    return project.replace(wind=imports.with_reference(project.wind, reference))
