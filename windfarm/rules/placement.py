"""Where a turbine may stand, and how near to another."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from windfarm.core.areas import indexed
from windfarm.core.values import Floats
from windfarm.rules.rule import SURVEY_TOLERANCE_M, Rule, Violation, of_turbines
from windfarm.site.land import DWELLING, WATER, distance_words
from windfarm.turbines.layout import Layout


class Land(Rule):
    """The boundary, the exclusions, the setback and the limit on slope."""

    title = "Land"

    def violations(self, layout: Layout, tolerance_m: float = SURVEY_TOLERANCE_M) -> list[Violation]:
        site, points = self.setting.site, shapely.points(layout.points_m)
        astray = np.flatnonzero(~shapely.dwithin(indexed(site.buildable), points, tolerance_m))
        if not astray.size:
            return []
        outside = ~shapely.dwithin(site.boundary.geometry, points[astray], tolerance_m)
        excluded = shapely.intersects(site.excluded, points[astray]) & ~outside
        steep = shapely.intersects(site.too_steep, points[astray]) & ~outside & ~excluded
        unmapped = shapely.intersects(site.unmapped, points[astray]) & ~outside & ~excluded & ~steep
        groups = {
            "boundary": (outside, "outside the site"),
            "exclusion": (excluded, "in an excluded area"),
            "slope": (steep, f"on ground steeper than {site.max_slope_deg or 0:g}°"),
            "coverage": (unmapped, "beyond the edge of the ground heights or the resource map"),
            "setback": (
                ~(outside | excluded | steep | unmapped),
                f"within the {site.setback_m:g} m setback from the boundary",
            ),
        }
        return [
            of_turbines(rule, astray[rows], where) for rule, (rows, where) in groups.items() if rows.any()
        ]

    def margin(self, layout: Layout) -> str:
        return "Every turbine stands where one may build."


class Spacing(Rule):
    title = "Spacing"

    def violations(self, layout: Layout, tolerance_m: float = SURVEY_TOLERANCE_M) -> list[Violation]:
        everyone = layout.join(self.setting.neighbours)
        room_m, points_m = (
            self.setting.spacing_m(everyone),
            (everyone.points_m - everyone.points_m[0]) @ self.setting.squeeze,
        )
        points = shapely.points(points_m)
        a, b = shapely.STRtree(points).query(points[: len(layout)], "dwithin", room_m.max())
        close = (a != b) & (
            np.hypot(*(points_m[a] - points_m[b]).T) < np.maximum(room_m[a], room_m[b]) - tolerance_m
        )
        if not close.any():
            return []
        site = self.setting.site
        along = (
            f", {site.downwind_spacing_diameters:g} along the wind" if site.downwind_spacing_diameters else ""
        )
        nearest_m = np.hypot(*(everyone.points_m[a[close]] - everyone.points_m[b[close]]).T).min()
        where = (
            f"closer to another than the least spacing ({site.spacing_diameters:g} rotor diameters{along}); "
            f"the closest pair is {nearest_m:,.0f} m apart"
        )
        return [of_turbines("spacing", np.unique(a[close]), where)]

    def margin(self, layout: Layout) -> str:
        return f"No two are closer than {self.setting.site.spacing_diameters:g} rotor diameters."


class Berth(NamedTuple):
    """Things of one kind, from which a turbine keeps `least_m` and so many of its tip heights."""

    shapes: np.ndarray
    least_m: float
    tip_heights: float

    def distance_m(self, tips_m: Floats | float) -> Floats:
        return np.asarray(np.maximum(self.least_m, self.tip_heights * tips_m))

    def gaps_m(self, places_m: Floats) -> Floats:
        tree = shapely.STRtree(self.shapes)
        return np.asarray(tree.query_nearest(shapely.points(places_m), None, True, all_matches=False)[1])

    @property
    def words(self) -> str:
        return distance_words(self.least_m, self.tip_heights)


class Clearance(Rule):
    """From dwellings, placed substations, and kinds that have a distance in tip heights.

    A substation that nobody placed moves aside instead.
    """

    title = "Clearance"

    @property
    def applies(self) -> bool:
        return bool(self.berths)

    @cached_property
    def berths(self) -> dict[str, Berth]:
        site = self.setting.site
        least_m, usual = site.clearance_m or 0.0, float(site.clearance_m is None)
        tips = {rule.kind: rule.tip_heights for rule in site.keep_away}
        substations = np.array([shapely.Point(each) for each in site.placed_substations_m], object)
        found = {
            DWELLING: Berth(site.shapes_of(DWELLING), least_m, max(usual, tips.pop(DWELLING, 0.0))),
            "substation": Berth(substations, least_m, usual),
        }
        found |= {
            "body of water" if kind == WATER else kind.replace("-", " "): Berth(
                site.shapes_of(kind), 0.0, count
            )
            for kind, count in tips.items()
        }
        return {name: berth for name, berth in found.items() if len(berth.shapes) and berth.words}

    def violations(self, layout: Layout, tolerance_m: float = SURVEY_TOLERANCE_M) -> list[Violation]:
        found, tips_m = [], self.setting.hub_heights_m(layout) + self.setting.diameters_m(layout) / 2
        for name, berth in self.berths.items():
            gaps_m = berth.gaps_m(layout.points_m)
            if (close := np.flatnonzero(gaps_m < berth.distance_m(tips_m) - tolerance_m)).size:
                where = (
                    f"closer to a {name} than {berth.words}; the nearest is {gaps_m[close].min():,.0f} m away"
                )
                found.append(of_turbines("clearance", close, where))
        return found

    def margin(self, layout: Layout) -> str:
        alike: dict[str, list[str]] = {}
        for name, berth in self.berths.items():
            alike.setdefault(berth.words, []).append(name)
        kept = (f"to a {' or '.join(names)} than {words}" for words, names in alike.items())
        return f"No turbine is closer {', nor '.join(kept)}."


class TipHeight(Rule):
    title = "Tip height"

    @property
    def applies(self) -> bool:
        return self.setting.site.max_tip_height_m is not None

    def _tips_m(self, layout: Layout) -> Floats:
        return self.setting.hub_heights_m(layout) + self.setting.diameters_m(layout) / 2

    def violations(self, layout: Layout, tolerance_m: float = SURVEY_TOLERANCE_M) -> list[Violation]:
        tips_m, limit_m = self._tips_m(layout), self.setting.site.max_tip_height_m or np.inf
        if not (over := np.flatnonzero(tips_m > limit_m + 1e-9)).size:
            return []
        return [
            of_turbines(
                "tip height", over, f"too tall: {tips_m.max():g} m to the tip, where the limit is {limit_m:g}"
            )
        ]

    def margin(self, layout: Layout) -> str:
        return (
            f"The tallest reaches {self._tips_m(layout).max():g} of {self.setting.site.max_tip_height_m:g} m."
        )
