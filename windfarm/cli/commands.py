"""The commands. Each imports what it needs when it runs, so that `--help` and mistakes answer at once."""

import io
import os
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import click

from windfarm.cli import flags
from windfarm.core.errors import InputError


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")  # a Windows pipe cannot take every character
        try:
            return super().invoke(ctx)
        except InputError as error:
            message = "".join(character if character.isprintable() else " " for character in str(error))
            click.echo(f"Error: {message}", err=True)
            ctx.exit(2)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(package_name="windfarm")
def main() -> None:
    """Wind farm layouts and what they earn.

    PROJECT is a saved project or an example: demo (the default), hills, horns-rev, mosetti-a,
    mosetti-b, iea37-16, iea37-36, iea37-64 or iea37-borssele.
    """


@main.command()
@click.option(
    "--port", type=click.IntRange(1, 65535), help="The port; by default the first free one from 8501."
)
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
def app(port: int | None, host: str) -> None:
    """Open the dashboard."""
    from windfarm.core.paths import ROOT
    from windfarm.ui.entry import prepare

    prepare()
    from streamlit.web import cli

    options = [f"--server.address={host}", *([f"--server.port={port}"] if port else [])]
    cli.main(
        ["run", str(ROOT / "app.py"), "--browser.gatherUsageStats=false", *options], prog_name="streamlit"
    )


@main.command()
@click.argument("files", metavar="FILE", nargs=-1, required=True)
@click.option(
    "--as",
    "kind",
    type=click.Choice(
        ["wind", "turbine", "layout", "boundary", "terrain", "land-cover", "resource", "prices"]
    ),
    help="What the file is.",
)
@flags.reading
@flags.as_json
def inspect(files: tuple[str, ...], kind: str | None, as_json: bool, **given: Any) -> None:
    """Say what is understood of a file."""
    from windfarm.cli import output, overrides
    from windfarm.exchange import inspection
    from windfarm.formats.files import errors_about
    from windfarm.formats.maps.boundaries import Wanted, parse_survey
    from windfarm.formats.maps.points import Axes
    from windfarm.formats.maps.positions import parse_layout
    from windfarm.formats.prices.reader import parse_prices
    from windfarm.formats.sources import open_all
    from windfarm.formats.turbines.reader import parse_curve
    from windfarm.formats.wind.climates import parse_wind

    opened, sheet, axes = (
        open_all(files),
        overrides.sheet_of(given),
        Axes(given["crs"], given["swap_coordinates"]),
    )
    kind = kind or inspection.guess_kind(opened)
    if kind == "wind":
        wind = parse_wind(opened, overrides.wind_options(given), sheet)
        summary = inspection.summarise_wind(overrides.treated(wind, given))
    elif kind == "turbine":
        curve = parse_curve(*opened, name=given["curve"], sheet=sheet)
        summary = inspection.summarise_curve(curve.settled(given["diameter"], given["power_unit"]))
    elif kind == "terrain":
        summary = inspection.summarise_terrain(opened, given["terrain_unit"])
    elif kind == "land-cover":
        summary = inspection.summarise_cover(opened)
    elif kind == "resource":
        summary = inspection.summarise_resource(opened)
    elif kind == "prices":
        summary = inspection.summarise_prices(
            parse_prices(opened, "", sheet, given["date_order"], given["price_area"])
        )
    elif kind == "layout":
        summary = inspection.summarise_layout(parse_layout(opened, axes, None, sheet))
    else:
        with errors_about(opened[0].name):
            summary = inspection.summarise_survey(
                parse_survey(opened, axes, Wanted(roles=overrides.pairs(given["role"], "--role")), sheet)
            )
    summary = inspection.with_columns(summary, sheet)
    output.emit(summary.facts, {"Kind": kind} | summary.lines, summary.warnings, as_json)


@main.command()
@flags.inputs
@click.option("--save", metavar="PROJECT_FILE", help="Save the project with these inputs.")
@click.option("--out", metavar="FILE", help="Write the layout: .csv, .geojson, .kml or windIO .yaml.")
@flags.as_json
def evaluate(save: str | None, out: str | None, as_json: bool, **given: Any) -> None:
    """Energy and money for a layout."""
    from windfarm.cli import output, overrides
    from windfarm.project import evaluation

    project, notes = overrides.build_project(given)
    result = evaluation.evaluate(project)
    _write(project, save, out)
    output.emit_result(result, notes, as_json)


@main.command()
@flags.inputs
@click.option("--objective", metavar="NAME", help="energy, npv, irr, lcoe or cost-per-power.")
@click.option(
    "--method",
    metavar="NAME",
    help="anneal (default), grid, monte-carlo, genetic, sweep, nonlinear, milp or exact.",
)
@flags.searching
def optimize(**given: Any) -> None:
    """Search for the best layout. Ctrl-C stops early and keeps the best so far."""
    from windfarm.search import optimizer

    _search(given, partial(optimizer.optimize, count=_counts(given["count"]), method=given["method"]))


@main.command()
@flags.inputs
@click.option(
    "--candidate", metavar="NAME|FILE", multiple=True, help="A machine to try; by default all that suit."
)
@click.option("--objective", metavar="NAME", help="npv (default), irr, lcoe or energy.")
@flags.searching
def design(**given: Any) -> None:
    """Search for the best machine, tower, count and layout that pass every check."""
    from windfarm.cli import overrides
    from windfarm.designs import search

    count, turbines = _counts(given["count"]), [overrides.turbine_named(each) for each in given["candidate"]]

    def find(project: Any, **request: Any) -> Any:
        goal = project.goal if count is None else project.goal.replace(counts=count)
        return search.design(project.replace(goal=goal), turbines or None, **request)

    _search(given, find)


def _search(given: dict[str, Any], find: Callable[..., Any]) -> None:
    from windfarm.cli import output, overrides
    from windfarm.exchange.exports import writer_for
    from windfarm.project.evaluation import evaluate_cached
    from windfarm.search.cluster import cluster

    project, notes = overrides.build_project(given)
    caps = overrides.given_fields(
        given,
        max_capacity_mw="max_mw",
        max_capital="max_capital",
        direction_uncertainty_deg="direction_uncertainty",
    )
    project, save, out = project.replace(goal=project.goal.replace(**caps)), given["save"], given["out"]
    for path in filter(None, (save, out)):  # better now than after the search
        if Path(path).is_dir() or not Path(path).absolute().parent.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder, or its folder does not exist.")
    if out:
        writer_for(out)(evaluate_cached(project))
    request = {name: given[name] for name in ("objective", "seconds", "iterations", "seed")}
    with cluster(given["scheduler"]) as (executor, workers), _stop_on_interrupt() as stop:
        result = find(
            project, **request, executor=executor, workers=workers, stop=stop, on_progress=_show_progress
        )
    _end_progress()
    _write(result.project, save, out)
    output.emit_result(result, notes, given["as_json"], is_design="candidate" in given)


@main.command()
@click.argument(
    "name", type=click.Choice(["brusca", "rajper", "javadi", "attias", "ulku"], case_sensitive=False)
)
@click.option(
    "--wind", metavar="FILE", multiple=True, help="For brusca: your own wind instead of the synthetic year."
)
@click.option("--save", metavar="PROJECT_FILE", help="Save the paper's case as a project.")
@flags.as_json
def study(name: str, wind: tuple[str, ...], save: str | None, as_json: bool) -> None:
    """Rerun a paper's experiment, and compare the figures."""
    from windfarm.cli import output
    from windfarm.exchange.imports import read_wind
    from windfarm.studies import run_study

    if wind and name != "brusca":
        raise InputError("Only the brusca study takes --wind.")
    found = run_study(name, on_progress=_show_progress, **({"wind": read_wind(wind)} if wind else {}))
    _end_progress()
    _write(found.project, save, None)
    output.emit_study(name, found, as_json)


@main.command()
@flags.inputs
@click.option("--out", metavar="REPORT.html", required=True, help="The HTML report, or a .xlsx workbook.")
@flags.as_json
def report(out: str, as_json: bool, **given: Any) -> None:
    """Write a self-contained report, or an Excel workbook."""
    from windfarm.cli import output, overrides
    from windfarm.project.evaluation import evaluate_cached
    from windfarm.report.writing import write_report

    project, notes = overrides.build_project(given)
    write_report(project, out)
    output.emit({"out": out}, {"Written": out}, notes + evaluate_cached(project).warnings, as_json)


@main.command()
@flags.inputs
@click.option("--out", metavar="FILE.csv", required=True, help="Where to write `timestamp` and `net_mw`.")
@click.option("--typical-year", is_flag=True, help="8,760 hours, in place of the records' own times.")
@flags.as_json
def production(out: str, typical_year: bool, as_json: bool, **given: Any) -> None:
    """Write the farm's net power through the wind's records."""
    from windfarm.cli import output, overrides
    from windfarm.exchange.exports import production_csv
    from windfarm.formats.files import write_file
    from windfarm.project import evaluation

    project, notes = overrides.build_project(given)
    result = evaluation.evaluate(project)
    found = evaluation.production_of(result, typical_year)
    write_file(out, production_csv(found))
    mean_mw, rows = float(found.net_mw.mean()), len(found.net_mw)
    facts = {
        "out": out,
        "rows": rows,
        "mean_mw": mean_mw,
        "net_mwh": result.net_mwh,
        "capture_price_per_mwh": result.capture_price_per_mwh,
    }
    output.emit(
        facts,
        {"Written": out, "Rows": f"{rows:,}", "Mean": f"{mean_mw:,.3f} MW"},
        notes + found.notes + result.warnings,
        as_json,
    )


@main.command()
@click.option("--maker", metavar="NAME", default="", help="Only this maker's.")
@click.option(
    "--class", "iec_class", metavar="CLASS", default="", help="Only those of a class, such as II or IIA."
)
@click.option("--min-mw", type=float, default=0.0, help="The smallest rating.")
@click.option("--max-mw", type=float, default=1e3, help="The largest rating.")
@flags.as_json
def turbines(maker: str, iec_class: str, min_mw: float, max_mw: float, as_json: bool) -> None:
    """List the turbine catalogue."""
    from windfarm.cli import output
    from windfarm.turbines.catalogue import catalogue, filtered

    fields = (
        "name",
        "rated_kw",
        "diameter_m",
        "hub_height_m",
        "source",
        "maker",
        "iec_class",
        "class_is_assumed",
        "tower_heights_m",
        "price_factor",
    )
    listed = filtered(catalogue(), maker, iec_class, (min_mw, max_mw))
    facts = {"turbines": [{field: getattr(turbine, field) for field in fields} for turbine in listed]}
    lines = {
        t.name: (
            f"{t.rated_kw:>7,.0f} kW  rotor {t.diameter_m:>5g} m  hub {t.hub_height_m:>5g} m  "
            f"{t.iec_class or ''}{' (assumed)' * t.class_is_assumed}"
        ).rstrip()
        for t in listed
    }
    output.emit(facts, lines, [], as_json)


def _counts(text: str | None) -> int | range | None:
    if text is None:
        return None
    if not (match := re.fullmatch(r"\s*(\d{1,9})\s*(?:[-–]\s*(\d{1,9})\s*)?", text)):
        raise InputError(f"--count takes a whole number or a range such as 10-30, not '{text}'.")
    return range(int(match[1]), int(match[2]) + 1) if match[2] else int(match[1])


def _write(project: Any, save: str | None, out: str | None) -> None:
    from windfarm.exchange.exports import export_layout
    from windfarm.exchange.project_file import save_project

    if out:
        export_layout(project, out)
    if save:
        save_project(project, save)


def _show_progress(progress: Any) -> None:
    if sys.stderr.isatty():
        click.echo(f"\rSearching: {progress.fraction:4.0%}", err=True, nl=False)


def _end_progress() -> None:
    if sys.stderr.isatty():
        click.echo(err=True)


@contextmanager
def _stop_on_interrupt() -> Iterator[threading.Event]:
    stop = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return
    # A second Ctrl-C ends the program.
    before = signal.signal(signal.SIGINT, lambda *_: os._exit(130) if stop.is_set() else stop.set())
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)
