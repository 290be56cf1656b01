"""Resource maps: WAsP's `.wrg` and `.rsf`, and rasters of mean speed such as the Global Wind Atlas's.

A `.wrg` begins with a line of `nx ny xmin ymin cell`, and an `.rsf` does not. Each further line is a point.
"""

import re
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
from scipy.special import gamma

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_range
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats
from windfarm.formats.files import File, decode, errors_about, names_of, unpack
from windfarm.formats.rasters.cropping import Detail, Place, crop
from windfarm.formats.rasters.layers import HEIGHTS, SPEEDS, layer_of
from windfarm.formats.rasters.raster import Raster, raster_of, raster_of_points
from windfarm.formats.rasters.reader import is_gridded, read_rasters
from windfarm.site.resource_map import ResourceMap

# After a name of 10: east, north, ground, height, A, k, power density, and the number of sectors.
_NAME_WIDTH, _POINT_WIDTHS = 10, (10, 10, 8, 5, 5, 6, 15, 3)
# Each sector's frequency × 1000, A × 10 and k × 100.
_SECTOR_WIDTHS = (4, 4, 5)
_KEPT_VALUES = 3_000_000
_MARGIN_M = 1_000.0
_ATLAS_HEIGHT_M = 100.0
_SLOWEST_MS, _LIKE_WEIBULL_K, _FASTEST_MEAN_MS = 0.3, 3.2, 25.0


@dataclass(frozen=True)
class ResourcePoints:
    """A file's points. `frequency`, `scale_ms` and `shape` are (sector, point)."""

    x_m: Floats
    y_m: Floats
    ground_m: Floats
    height_m: float
    frequency: Floats
    scale_ms: Floats
    shape: Floats
    notes: list[Note]

    @property
    def mean_speeds_ms(self) -> Floats:
        return (self.frequency * self.scale_ms * gamma(1 + 1 / self.shape)).sum(axis=0)


def speed_rasters(members: list[File]) -> list[Raster] | None:
    """None for a `.wrg` or `.rsf`."""
    if not any(map(is_gridded, members)):
        return None
    rasters = read_rasters(members, SPEEDS)
    if (layer := layer_of(rasters[0])) not in (SPEEDS, HEIGHTS, None):
        raise InputError(f"{rasters[0].name}: Going by its name, it holds {layer}, and not mean wind speed.")
    return rasters


def check_speeds(low_ms: float, high_ms: float) -> list[Note]:
    if not 1 <= high_ms <= _FASTEST_MEAN_MS:
        raise InputError(
            f"Its values here, {low_ms:,.4g} to {high_ms:,.4g}, are not mean wind speeds in m/s."
        )
    text = f"Its values are at most {high_ms:.1f}, which is more like Weibull's k than a mean speed."
    return [Kind.RESOURCE_MAP.serious(text)] if high_ms < _LIKE_WEIBULL_K else []


def parse_resource(files: list[File], place: Place, crs: str | None, hub_height_m: float) -> ResourceMap:
    name, members = names_of(files), unpack(files)
    if rasters := speed_rasters(members):
        with errors_about(name):
            return _of_mean_speeds(name, rasters, place, crs)
    points = read_points(members, hub_height_m)
    with errors_about(name):
        sectors, notes = len(points.shape), list(points.notes)
        bands = np.vstack([points.scale_ms, points.frequency, points.shape, points.ground_m])
        raster = raster_of_points(name, points.x_m, points.y_m, bands) or _nearest(name, points, bands, notes)
        detail = Detail(Kind.RESOURCE_MAP, _MARGIN_M, 1e6, _KEPT_VALUES // len(bands), smooth=False)
        cropped = crop([raster], place, detail, crs)
        scale_ms, frequency, shape = cropped.values[:-1].reshape(3, sectors, *cropped.values.shape[1:])
        return ResourceMap(
            name,
            cropped.grid,
            points.height_m,
            scale_ms,
            points.scale_ms.max(axis=1),
            frequency / frequency.sum(axis=0),
            shape,
            cropped.values[-1] if points.ground_m.any() else None,
            cropped.north_deg,
            notes + cropped.notes,
        )


def _of_mean_speeds(name: str, rasters: list[Raster], place: Place, crs: str | None) -> ResourceMap:
    detail = Detail(Kind.RESOURCE_MAP, _MARGIN_M, 50.0, 250_000, smooth=False)
    cropped = crop(rasters, place, detail, crs, lambda values: np.where(values > 0, values, np.nan))
    speeds_ms, notes = np.maximum(cropped.values, _SLOWEST_MS), cropped.notes
    notes += [*rasters[0].notes, *check_speeds(cropped.values.min(), cropped.values.max())]
    stated = re.search(r"(?<![\d.])(\d{2,3}) ?m(?![a-z])", f"{rasters[0].layer} {rasters[0].name}", re.I)
    if not stated:
        notes.append(
            Kind.RESOURCE_MAP.minor(f"Its name gives no height, so it is taken as {_ATLAS_HEIGHT_M:g} m.")
        )
    notes.append(
        Kind.RESOURCE_MAP.minor("It gives only mean speeds, so the same pattern is used for every direction.")
    )
    height_m = float(stated[1]) if stated else _ATLAS_HEIGHT_M
    return ResourceMap(name, cropped.grid, height_m, speeds_ms, [speeds_ms.max()], notes=notes)


def _nearest(name: str, points: ResourcePoints, bands: Floats, notes: list[Note]) -> Raster:
    """An `.rsf` may hold only the places of some turbines."""
    from scipy.spatial import KDTree

    spans_m = np.ptp(points.x_m) + _MARGIN_M, np.ptp(points.y_m) + _MARGIN_M
    step_m = max(
        float(np.sqrt(spans_m[0] * spans_m[1] * len(bands) / _KEPT_VALUES)), max(spans_m) / 2000, 20.0
    )
    x_m, y_m = (
        axis.min() - _MARGIN_M / 2 + np.arange(0, span_m + step_m, step_m)
        for axis, span_m in zip((points.x_m, points.y_m), spans_m, strict=True)
    )
    nearest = KDTree(np.column_stack([points.x_m, points.y_m])).query(
        np.stack(np.meshgrid(x_m, y_m), axis=-1)
    )[1]
    notes.append(
        Kind.RESOURCE_MAP.serious(
            "Its points do not form a grid, so each place takes the nearest one's wind. "
            "That suits turbines at those points, but not a search for new places."
        )
    )
    return raster_of(name, bands[:, nearest], (x_m[0], y_m[0]), (step_m, step_m))


def read_points(members: list[File], hub_height_m: float | None = None) -> ResourcePoints:
    """Of several heights, the nearest to the hub is taken, or else the highest."""
    chosen = [file for file in members if file.suffix in (".wrg", ".rsf")] or members
    if len(chosen) > 1:
        raise InputError(f"There are {len(chosen)} resource maps here. Give one at a time.")
    with errors_about(chosen[0].name):
        text = decode(chosen[0].data)
        input_limits.check_limit("points in the map", text.count("\n"), input_limits.MAP_POINTS)
        lines = [line.rstrip() for line in text.split("\n") if line.strip()]
        header = lines.pop(0).split() if lines and len(lines[0].split()) == 5 else None
        rows = _fixed_width(lines)
        rows = _spaced(lines, first_number=2 if header else 1) if rows is None else rows
        notes = []
        if (
            header
            and all(word.isdecimal() for word in header[:2])
            and len(rows) < int(header[0]) * int(header[1])
        ):
            promised = int(header[0]) * int(header[1])
            notes.append(
                Kind.RESOURCE_MAP.serious(
                    f"It has {len(rows):,} of the {promised:,} points that it promises. Is it cut short?"
                )
            )
        return _checked(rows, hub_height_m, notes)


def _fixed_width(lines: list[str]) -> Floats | None:
    """Full columns may touch. None unless every line has just the format's widths."""
    start = _NAME_WIDTH + sum(_POINT_WIDTHS)
    sectors, rest = divmod(len(lines[0]) - start if lines else 0, sum(_SECTOR_WIDTHS))
    if (
        rest
        or not 0 < sectors <= input_limits.MAP_SECTORS
        or any(len(line) != len(lines[0]) for line in lines)
    ):
        return None
    letters = np.frombuffer("".join(lines).encode("ascii", "replace").replace(b",", b"."), np.uint8).reshape(
        len(lines), -1
    )
    edges = accumulate((_NAME_WIDTH, *_POINT_WIDTHS, *_SECTOR_WIDTHS * sectors))
    try:
        rows = np.hstack([letters[:, a:b].copy().view(f"S{b - a}").astype(float) for a, b in pairwise(edges)])
    except ValueError:
        return None
    return rows if (rows[:, len(_POINT_WIDTHS) - 1] == sectors).all() else None


def _spaced(lines: list[str], first_number: int) -> Floats:
    """Counted from the right, since a name may be blank or hold spaces."""
    words = lines[0].split() if lines else []
    sectors = next(
        (n for n in range((len(words) - len(_POINT_WIDTHS)) // 3, 0, -1) if words[-3 * n - 1] == str(n)), 0
    )
    if not sectors:
        raise InputError(
            "This is not a resource map. Use a .wrg or .rsf file, or a GeoTIFF of mean wind speed."
        )
    input_limits.check_limit("sectors in the map", sectors, input_limits.MAP_SECTORS)
    rows = np.empty((len(lines), len(_POINT_WIDTHS) + 3 * sectors))
    for index, line in enumerate(lines):
        try:
            rows[index] = line.replace(",", ".").split()[-rows.shape[1] :]
            whole = rows[index, len(_POINT_WIDTHS) - 1] == sectors
        except ValueError:
            whole = False
        if not whole:
            alone = _fixed_width([line])
            if alone is None or alone.shape[1] != rows.shape[1]:
                raise InputError(f"Line {index + first_number:,} is damaged or cut short.")
            rows[index] = alone[0]
    return rows


def _checked(rows: Floats, hub_height_m: float | None, notes: list[Note]) -> ResourcePoints:
    first = len(_POINT_WIDTHS)
    rows = rows[np.isfinite(rows).all(axis=1) & (rows[:, first::3].sum(axis=1) > 0)]  # the rest are holes
    if not len(rows):
        raise InputError("No point of the map has any wind.")
    heights_m = np.unique(rows[:, 3])
    height_m = float(
        heights_m[np.argmin(np.abs(heights_m - hub_height_m))] if hub_height_m else heights_m[-1]
    )
    if len(heights_m) > 1:
        notes.append(
            Kind.RESOURCE_MAP.minor(
                f"It has {len(heights_m)} heights; the points at {height_m:g} m are used."
            )
        )
    rows = rows[rows[:, 3] == height_m]
    frequency, scale_ms, shape = (
        rows[:, first::3].T,
        rows[:, first + 1 :: 3].T / 10,
        rows[:, first + 2 :: 3].T / 100,
    )
    # An empty sector has no fit.
    scale_ms, shape = np.maximum(scale_ms, _SLOWEST_MS), np.where(shape > 0, shape, 2.0)
    for extreme in (np.min, np.max):
        check_range("A sector's frequency", extreme(frequency) / 10, 0, 100, "%")
        check_range("Weibull A", extreme(scale_ms), _SLOWEST_MS, 40, "m/s")
        check_range("Weibull k", extreme(shape), 0.3, 20)
    return ResourcePoints(
        rows[:, 0],
        rows[:, 1],
        rows[:, 2],
        height_m,
        frequency / frequency.sum(axis=0),
        scale_ms,
        shape,
        notes,
    )
