"""How each thing on a map looks. The editor, the charts and the report all draw from this table."""

from dataclasses import dataclass

from windfarm.plots.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED

_SLATE = "#52606D"


@dataclass(frozen=True)
class Symbol:
    """A line, or with a `fill` (its opacity) an area, or with a `mark` (plotly's name for it) a point.

    Sizes are in pixels. A layer may bring its own `label`. What is `of_ground` is left out of a legend that
    must be short.
    """

    label: str
    colour: str
    width: float = 0.0
    opacity: float = 1.0
    fill: float = 0.0
    mark: str = ""
    size: float = 0.0
    edge: str = ""
    of_ground: bool = False


SYMBOLS = {
    "contour": Symbol("", "#8C7A5F", width=0.6, opacity=0.55, of_ground=True),
    "steep": Symbol("Too steep for the flow model", "#A8326E", fill=0.22, of_ground=True),
    "buildable": Symbol("", BLUE, fill=0.09),
    "barred": Symbol("", _SLATE, fill=0.35, of_ground=True),
    "boundary": Symbol("", BLUE, width=1.8),
    "outline": Symbol("", INK, width=1.5),
    "exclusion": Symbol("Excluded", RED, width=1.0, fill=0.2),
    "barrier": Symbol("Barrier", RED, width=2.5, fill=0.2),
    "road": Symbol("Roads", "#B08954", width=4.5, opacity=0.45),
    "cable": Symbol("Cables", "#3E7C8F", width=1.2),
    "neighbour": Symbol("Neighbours", GREY, mark="diamond", size=9),
    "dwelling": Symbol("Dwellings", PURPLE, mark="pentagon", size=13),
    "substation": Symbol("Substation", GREEN, mark="triangle-up", size=13),
    "turbine": Symbol("", "#FFFFFF", width=1.0, mark="circle", size=14, edge=_SLATE),
    "locked": Symbol("", "#FFFFFF", width=1.0, mark="square", size=14, edge=_SLATE),
    "dot": Symbol("", "#FFFFFF", width=1.0, mark="circle", size=7, edge=INK),
    "broken": Symbol("", RED, width=2.5, mark="circle-open", size=24),
    "mast": Symbol("Mast", ORANGE, width=1.0, mark="hourglass", size=13, edge=INK),
}


def crowding(count: int) -> float:
    """What multiplies the size of a turbine's symbols in a farm of so many."""
    return 1.0 if count <= 40 else 0.8 if count <= 120 else 0.55 if count <= 400 else 0.35
