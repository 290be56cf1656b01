"""The report's first page: all that a decision needs, on one sheet of A4 or Letter."""

from html import escape

import plotly.graph_objects as go

from windfarm.plots import maps
from windfarm.project.checklist import LABELS, OWN, checklist, is_unfinished
from windfarm.project.evaluation import Evaluation
from windfarm.report import wording
from windfarm.report.markup import beside, bullets, figure, pairs, paragraph, section
from windfarm.report.side_by_side import design_words

_FIGURES = (
    "Turbines",
    "Net energy",
    "P90",
    "Wake loss",
    "Capital cost",
    "NPV",
    "IRR",
    "Hurdle rate",
    "LCOE",
    "Break-even price",
    "Payback",
    "Chance of a loss",
)
_DOUBTS = 3


def _short(text: str, most: int) -> str:
    """A name of any length must leave room for the rest. The later pages have it whole."""
    return text if len(text) <= most else f"{text[: most - 1]}…"


def board_page(result: Evaluation) -> str:
    project, verdict = result.project, result.verdict
    shown = wording.headline(result, full=True) | {
        "Hurdle rate": f"{100 * project.economics.hurdle_rate:g} %"
    }
    doubts = (_short(doubt.text[0].upper() + doubt.text[1:], 220) + "." for doubt in verdict.doubts[:_DOUBTS])
    # The map gives up its room to long words.
    map_px = min(max(430 - (len(verdict.text) + 2 * len(project.name)) // 5, 250), 360)
    parts = [
        f"<h1>{escape(_short(project.name, 90))}</h1>",
        "<p class='verdict'><b>The site or the wind has not been given yet. "
        "Every figure here is for a stand-in.</b></p>" * is_unfinished(project),
        paragraph(f"{_short(design_words(project), 120)}. Money is in {project.economics.basis}."),
        f"<p class='verdict {verdict.decision}'><b>{escape(_short(verdict.headline, 450))}</b> "
        f"{escape(_short(verdict.details, 550))}</p>",
        beside(
            figure(_map(result), "", map_px, 420),
            pairs({name: shown[name] for name in _FIGURES}),
        ),
        section("The doubts that are worth most", [bullets(doubts, "ol")], 3),
        beside(
            f"<div>{section('Checks', [_checks(result)], 3)}</div>",
            f"<div>{section('Whose inputs these are', [_inputs(result)], 3)}</div>",
        ),
    ]
    return f"<section id='decision'>{''.join(parts)}</section>"


def _map(result: Evaluation) -> go.Figure:
    """With little margin, and a legend of only what is built or kept clear."""
    plan = maps.farm_map(result, cables=True, short_legend=True).to_dict()
    layout = plan["layout"]
    layout["margin"] = {"l": 4, "r": 4, "t": 4, "b": 40}
    layout["legend"] |= {"font": {"size": 10}}
    layout["yaxis"] |= {"visible": False}
    layout["xaxis"] |= {"nticks": 5, "tickangle": 0}
    return go.Figure(plan, _validate=False)


def _checks(result: Evaluation) -> str:
    found = {
        label: ", ".join(check.title.lower() for check in result.checks if check.passed is passed)
        for label, passed in (("✗ Fails", False), ("✓ Passes", True), ("Not checked", None))
    }
    serious = sum(note.is_serious for note in result.warnings)
    found["Warnings"] = f"{serious} serious, listed under The rules" * bool(serious)
    return pairs({label: words for label, words in found.items() if words})


def _inputs(result: Evaluation) -> str:
    items = checklist(result.project)
    found = {
        "The owner's" if whose == OWN else label: ", ".join(
            item.part for item in items if item.whose == whose
        )
        for whose, label in reversed(LABELS.items())
    }
    return pairs({label: words for label, words in found.items() if words})
