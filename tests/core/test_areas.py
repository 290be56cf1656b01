import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import shapely

import windfarm
from windfarm.core.areas import is_on, is_within
from windfarm.project.evaluation import violations_of


def test_threads_that_meet_a_new_area_at_once_all_get_it_right():
    """With shapely's own test, this aborts the process with a corrupted heap."""
    x_m, y_m = np.random.default_rng(0).uniform(-1, 1, (2, 500))
    together = threading.Barrier(4)

    def inside(area):
        together.wait()
        return is_on(area, x_m, y_m)

    with ThreadPoolExecutor(4) as pool:
        for radius_m in np.linspace(0.5, 1, 100):
            area = shapely.Point(0, 0).buffer(radius_m, quad_segs=2000)
            for found in pool.map(inside, [area] * 4):
                assert (found == (np.hypot(x_m, y_m) < radius_m)).all()


def test_an_edge_is_on_an_area_but_not_within_it():
    square = shapely.box(0, 0, 1, 1)
    assert is_on(square, [0.5, 1, 2], 0.5).tolist() == [True, True, False]
    assert is_within(square, [0.5, 1, 2], 0.5).tolist() == [True, False, False]


def test_no_shared_area_is_indexed_by_a_search_and_its_checks():
    result = windfarm.optimize(windfarm.load_project("hills"), 6, iterations=300, seed=1)
    site = result.project.site
    assert not violations_of(result)
    assert not shapely.is_prepared([site.buildable, site.boundary.geometry, site.excluded]).any()
