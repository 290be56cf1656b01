"""Projects made through the public API, from arguments spelled in every way that a caller might."""

import io
from decimal import Decimal
from pathlib import Path

import builders
import numpy as np
import pandas as pd
import pyproj
import shapely

import windfarm

NAMES = ("Ærø", 2024, 1.5, "", None, "a\udce9b", "\0\ufeff\r\n", np.str_("x"), Path("farm"), '{"array": 1}')


class Maker:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def number(self, low, high):
        value = self.random.uniform(low, high)
        whole = [int, np.int64, np.int32] if low >= 1 else []
        return self.pick(float, np.float32, np.float64, Decimal, *whole)(value)

    def maybe(self, low, high):
        return self.pick(None, self.number(low, high))

    def switch(self):
        return self.pick(True, False, 0, 1, np.True_, None)

    def numbers(self, values):
        return self.pick(list, tuple, np.array, pd.Series, np.float32)(list(values))

    def several(self, make, most):
        return self.pick(list, tuple, iter)([make() for _ in range(self.random.integers(most + 1))])

    def area(self, size_m):
        x_m, y_m = self.number(1, 500), self.number(1, 500)
        ring = shapely.Point(float(x_m), float(y_m), 7).buffer(size_m, quad_segs=2)
        return self.pick(
            windfarm.Rectangle(size_m, self.number(size_m, 2 * size_m), x_m, y_m),
            windfarm.Circle(self.number(size_m, 2 * size_m), x_m, y_m),
            windfarm.Shape.of(ring),
            windfarm.Shape(ring),
            ring,
            ring.wkt,
        )

    def exclusion(self):
        shape = self.pick(self.area(50), shapely.LineString([(0, 0), (300, 1 / 3)]), shapely.Point(1, 2))
        return self.pick(
            windfarm.Exclusion(self.pick(*NAMES), shape, self.maybe(1, 90), self.switch()),
            shapely.box(0, 0, 9, 9),
        )

    def dwelling(self):
        return windfarm.Dwelling(self.pick(*NAMES), self.number(1, 9000), -0.0, self.number(35, 50))

    def site(self):
        place_m = self.random.uniform(0, 900, 2)
        return windfarm.Site(
            self.area(2000),
            self.several(self.exclusion, 3),
            setback_m=self.maybe(1, 50),
            spacing_diameters=self.number(2, 4),
            downwind_spacing_diameters=self.maybe(4, 7),
            cell_m=self.maybe(200, 400),
            roughness_m=self.number(0.0002, 0.5),
            dwellings=self.several(self.dwelling, 2),
            substation_m=self.pick(None, (), self.numbers(place_m), shapely.Point(place_m)),
            crs=self.pick(None, "", 32632, np.int64(25832), "EPSG:32632", pyproj.CRS(32719)),
            more_substations_m=self.pick((), [place_m + 7], np.array([place_m / 2, place_m / 3])),
            keep_turbulence_limit=self.switch(),
            flicker=self.pick(
                "stop", windfarm.FlickerLimit("avoid", self.number(8, 30), reach_m=self.maybe(900, 2000))
            ),
        )

    def wind(self):
        sectors = self.pick(4, 12, 120)
        directions_deg = self.numbers(np.arange(sectors) * 360 / sectors - self.pick(0, 1e-20, 370 / sectors))
        shares = self.random.random((sectors, 20)) * self.pick(1, 100)
        speeds_ms, bearings_deg = builders.weather(self.pick(900, 2500))
        speeds_ms[3:6] = np.inf, -np.nan, np.nan
        measured = builders.series(speeds_ms, bearings_deg, step_minutes=60)
        source = self.pick(
            windfarm.WeibullRose(
                directions_deg, shares[:, 0], self.numbers(6 + shares[:, 1] % 3), [2] * sectors
            ),
            windfarm.FrequencyRose(directions_deg, self.pick(shares, shares.tolist()), range(1, 21)),
            measured,
        )
        wind = windfarm.Wind(
            source,
            self.pick(*NAMES),
            self.maybe(40, 100),
            screening=self.switch(),
            shear_exponent=self.maybe(0.1, 0.3),
            air_density_kg_m3=self.maybe(1.0, 1.3),
            elevation_m=self.maybe(1, 900),
            reference=self.pick(None, measured, windfarm.Wind(measured)) if source is measured else None,
            notes=self.several(lambda: self.pick(*NAMES), 2),
        )
        return self.pick(wind, wind, source)

    def turbine(self):
        own = windfarm.Turbine(
            self.pick(*NAMES),
            self.number(60, 80),
            self.number(60, 90),
            self.numbers([3, 12, 25]),
            self.numbers([0, 1500, 1500]),
            self.numbers([0.8, 0.7, 0.1]),
            cubic=self.switch(),
            nameplate_kw=self.maybe(1400, 1600),
            source=self.pick(*NAMES),
            notes=self.pick((), "One note", ["Two", "notes"]),
            iec_class=self.pick(None, "", "2a", "IEC IB"),
            tower_heights_m=self.numbers([80, 95]),
            stall_regulated=self.switch(),
            quote_per_kw=self.maybe(900, 1500),
        )
        return self.pick(own, "V80", windfarm.find_turbine("V82"))

    def layout(self, types):
        count = self.random.integers(5)
        points_m = self.random.uniform(0, 2000, (count, 2))
        layout = windfarm.Layout(
            self.numbers(points_m[:, 0]),
            self.numbers(points_m[:, 1]),
            self.pick((), None, self.numbers(self.random.integers(types, size=count))),
            self.pick((), [self.pick(None, np.nan, -np.nan, 95) for _ in range(count)]),
            self.pick((), self.numbers(self.random.integers(2, size=count))),
        )
        return self.pick(layout, points_m, points_m.tolist())

    def project(self, nested=False):
        turbines = [self.turbine() for _ in range(self.pick(1, 2))]
        economics = windfarm.Economics(
            price_per_mwh=self.number(30, 90),
            life_years=self.pick(20, 20.0, np.int8(20)),
            carry_losses_forward=self.pick(0, np.True_),
            losses=self.several(lambda: windfarm.Share(self.pick(*NAMES), self.number(0, 0.1)), 3),
        )
        goal = windfarm.Goal(
            counts=self.pick(None, 5, (2, 4), [2.0, 4], np.array([2, 4]), range(2, 9)),
            seconds=self.number(1, 9),
            seed=self.pick(3, 3.0, np.uint8(3), 2**63 - 1),
            max_capital=self.maybe(1e7, 1e9),
        )
        project = windfarm.Project(
            self.pick(*NAMES),
            self.pick(self.site(), self.site(), shapely.box(0, 0, 900, 900)),
            self.wind(),
            turbines if len(turbines) > 1 else self.pick(turbines, turbines[0]),
            self.layout(len(turbines)),
            self.layout(len(turbines)),
            self.pick("gaussian", windfarm.WakeModel("jensen", self.maybe(0.03, 0.1)), windfarm.WakeModel()),
            self.pick(economics, "offshore"),
            goal,
            scenarios=() if nested else self.several(lambda: self.project(nested=True), 1),
            network=windfarm.Network(
                self.several(
                    lambda: windfarm.Cable(self.pick(*NAMES), self.number(5, 30), 0.1, self.maybe(90, 400)), 2
                ),
                self.maybe(20, 66),
                self.pick(None, 4, np.int8(5), 6.0),
                routed=self.switch(),
            ),
        )
        return self.on_ground(self.with_market(project))

    def with_market(self, project):
        economics = project.economics.replace(
            contract_share=self.number(0, 1),
            price_path=self.pick((), self.numbers([1, 0.9])),
            construction_years=self.pick(1, 2.0),
        )
        project = project.replace(
            economics=economics, market=windfarm.Market(export_limit_mw=self.maybe(1, 9))
        )
        hours = np.datetime64("2021-01-01T00:00") + 60 * np.arange(self.pick(30, 2100))
        text = "time,price\n" + "".join(f"{hour},{self.random.uniform(-20, 90):.2f}\n" for hour in hours)
        return windfarm.import_prices(project, io.StringIO(text)).project if self.pick(0, 1) else project

    def on_ground(self, project):
        project = project.replace(site=project.site.replace(max_slope_deg=self.maybe(5, 20)))
        mast_m = self.pick(None, self.numbers([10, 20]))
        choice = self.pick("flat", "flat", "terrain", "resource")
        if choice == "terrain":
            heights_m = self.random.uniform(-1, 40, (100, 100))
            return windfarm.import_terrain(
                project, io.BytesIO(builders.geotiff(heights_m, -5000, 5000, 100)), mast_m
            ).project
        if choice == "resource":
            site = project.site.replace(boundary=windfarm.Rectangle(2000, 2000))
            text = io.StringIO(builders.wrg(lambda *_: self.random.uniform(5, 9)))
            return windfarm.import_resource(project.replace(site=site), text, mast_m).project
        return project
