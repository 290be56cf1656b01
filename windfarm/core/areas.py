"""Whether points lie in an area, safely from several threads.

shapely's own tests attach an index to the area, and build it at first use without the interpreter's lock.
Visitors and searches share their areas, and two threads that build one index corrupt the heap. So each thread
indexes a copy of its own, and the linter bans shapely's forms elsewhere.
"""

import threading
from collections import OrderedDict

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

_KEPT = 8
_own = threading.local()


def indexed(area: shapely.Geometry) -> shapely.Geometry:
    """A copy that answers tests quickly. It must not be kept, or passed to another thread."""
    copies = _own.__dict__.setdefault("copies", OrderedDict())
    if id(area) not in copies:
        copy = shapely.from_wkb(area.wkb)
        shapely.prepare(copy)
        copies[id(area)] = copy, area  # while the area is held, no other can get its id
        if len(copies) > _KEPT:
            copies.popitem(last=False)
    copies.move_to_end(id(area))
    return copies[id(area)][0]


def is_on(area: shapely.Geometry, x_m: ArrayLike, y_m: ArrayLike) -> NDArray[np.bool_]:
    """Inside the area or on its edge."""
    return np.asarray(shapely.intersects_xy(indexed(area), x_m, y_m))


def is_within(area: shapely.Geometry, x_m: ArrayLike, y_m: ArrayLike) -> NDArray[np.bool_]:
    """Inside the area, and not on its edge."""
    return np.asarray(shapely.contains_xy(indexed(area), x_m, y_m))
