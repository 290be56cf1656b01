import re
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import builders
import numpy as np
import pytest

from windfarm import Wind, load_project
from windfarm.core import input_limits
from windfarm.exchange import autosave
from windfarm.exchange.autosave import Store, StoreError, new_id

# Saves for ever. Every speed in a saved project is its number, so a mix of two saves would show.
WRITER = """
import itertools, sys
from pathlib import Path
import builders, numpy as np, windfarm
from windfarm.exchange.autosave import Store
for number in itertools.count(1):
    noise = np.random.default_rng(number).uniform(0, 360, 200_000)
    wind = windfarm.Wind(builders.series(np.full(200_000, number), noise))
    project = builders.project(name=str(number), wind=wind)
    if sys.argv[2] == "store":
        Store(Path(sys.argv[1])).save("id", project)
    else:
        windfarm.save_project(project, sys.argv[1])
"""


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "deep" / "autosave.sqlite")


def measured(seed):
    return builders.project(wind=Wind(builders.series(*builders.weather(5000, seed))))


def arrays_in(store):
    with closing(sqlite3.connect(store.path)) as database:
        return database.execute("SELECT count(*) FROM arrays").fetchone()[0]


def test_each_id_gets_back_its_own_project_and_scenarios(store):
    projects = {new_id(): measured(seed).replace(scenarios=(measured(seed + 1),)) for seed in range(8)}
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(store.save, projects, projects.values())) == [1] * 8
    assert all(store.load(key) == (project, 1) for key, project in projects.items())
    assert all(len(key) >= 32 for key in projects)
    assert [store.load(guess) for guess in ("", "%", "' OR 1=1 --")] == [None] * 3


def test_replaced_wind_data_does_not_pile_up(store):
    assert [store.save("id", measured(seed)) for seed in range(4)] == [1, 2, 3, 4]
    assert arrays_in(store) == 3


def test_a_project_expires_unless_it_is_used(store, monkeypatch):
    now = time.time()
    store.save("left", measured(0))
    store.save("used", builders.project())
    for days in (20, 40):
        monkeypatch.setattr(autosave.time, "time", lambda days=days: now + days * 86_400)
        assert store.load("used")
    assert (store.load("left"), store.revision("left")) == (None, None)
    store.save("used", builders.project())
    assert arrays_in(store) == 0


@pytest.mark.parametrize(
    ("limit", "cause"), [("AUTOSAVE_PROJECT_BYTES", "larger than"), ("AUTOSAVE_TOTAL_BYTES", "full")]
)
def test_past_a_cap_the_last_save_stays(store, monkeypatch, limit, cause):
    store.save("id", builders.project())
    monkeypatch.setattr(input_limits, limit, 60_000)
    with pytest.raises(StoreError, match=cause):
        store.save("id", measured(0))
    assert store.load("id") == (builders.project(), 1)


def test_a_store_that_cannot_be_written_says_so(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StoreError, match="not available"):
        Store(tmp_path / "file" / "autosave.sqlite").save("id", builders.project())


@pytest.mark.parametrize("kind", ["store", "file"])
def test_killing_the_process_in_the_middle_of_a_save_leaves_a_whole_project(tmp_path, kind):
    path = tmp_path / "saved"

    def is_saving():
        return any(
            each.name == "saved-journal" or each.name.startswith(".saved") for each in tmp_path.iterdir()
        )

    def saved():
        return Store(path).load("id")[0] if kind == "store" else load_project(path)

    for _ in range(10):
        with subprocess.Popen(
            [sys.executable, "-c", WRITER, path, kind], cwd=Path(__file__).parent.parent
        ) as writer:
            while writer.poll() is None and not (
                path.exists() and path.stat().st_size > 1e6 and not is_saving()
            ):
                time.sleep(0.001)
            while writer.poll() is None and not is_saving():
                pass
            writer.kill()
        interrupted, project = is_saving(), saved()
        assert np.unique(project.wind.source.channels[0].values).tolist() == [int(project.name)]
        if interrupted:
            break
    assert interrupted


def test_no_statement_needs_a_newer_sqlite_than_3_34(store, monkeypatch):
    statements, connect = [], sqlite3.connect

    def traced(*arguments, **options):
        database = connect(*arguments, **options)
        database.set_trace_callback(statements.append)
        return database

    monkeypatch.setattr(sqlite3, "connect", traced)
    assert [store.save("id", measured(0)), store.save("id", builders.project()), store.load("id")[1]] == [
        1,
        2,
        2,
    ]
    newer = r"\b(RETURNING|STRICT|MATERIALIZED|DROP COLUMN|UNIXEPOCH|(RIGHT|FULL)( OUTER)? JOIN)\b"
    assert statements and not [each for each in statements if re.search(newer, each, re.I)]


def test_undo_steps_bring_back_their_wind_and_the_oldest_go(store, monkeypatch):
    monkeypatch.setattr(input_limits, "UNDO_STEPS", 2)
    for seed in range(5):
        store.save("id", measured(seed), undoable=True)
    assert (store.undo_steps("id"), arrays_in(store)) == (2, 7)
    for seed in (3, 2, 2):
        store.undo("id")
        assert store.load("id")[0] == measured(seed)
    assert (store.undo_steps("id"), arrays_in(store)) == (0, 3)


def test_a_link_shows_the_project_as_it_was_and_opens_no_other_door(store):
    store.save("owner", measured(0))
    link = store.share("owner", measured(0))
    assert store.share("owner", measured(0)) == link and len(link.token) >= 32
    store.save("owner", measured(1), undoable=True)
    store.undo("owner")
    store.save("owner", measured(2))
    assert store.load_shared(link.token) == (measured(0), link)
    assert (store.load(link.token), store.load_shared("owner"), store.load_shared("")) == (None,) * 3
    store.withdraw("stranger", link.token)
    assert store.links("owner") == [link]
    store.withdraw("owner", link.token)
    assert (store.load_shared(link.token), store.is_shared(link.token), arrays_in(store)) == (None, False, 3)


def test_a_link_ends_on_its_day_however_often_it_is_used(store, monkeypatch):
    store.save("owner", builders.project())
    link = store.share("owner", builders.project())
    for late_s, works in ((-60, True), (60, False)):
        monkeypatch.setattr(autosave.time, "time", lambda late_s=late_s: link.ends_s + late_s)
        assert store.load("owner")
        assert (bool(store.load_shared(link.token)), bool(store.links("owner"))) == (works, works)


def test_too_many_links_are_refused(store, monkeypatch):
    monkeypatch.setattr(input_limits, "SHARED_LINKS", 1)
    store.save("owner", measured(0))
    store.share("owner", measured(0))
    store.save("owner", measured(1))
    with pytest.raises(StoreError, match="withdraw one first"):
        store.share("owner", measured(1))
