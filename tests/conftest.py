import json
import os
import subprocess
import sys
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

import pytest
from click.testing import CliRunner

import windfarm
from windfarm.cli import main
from windfarm.core.garbage import collect_seldom
from windfarm.core.processes import give_way
from windfarm.core.threads import thread_count


def pytest_sessionstart(session):
    """Two halves side by side, or else every worker and server would compile all of the kernels."""
    collect_seldom()
    if session.config.getoption("numprocesses", None):
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers fill the cores already
        halves = "compile_search()", "compile_models()"
        commands = (
            [sys.executable, "-c", f"from windfarm.search.compilation import *; {half}"] for half in halves
        )
        for process in list(map(subprocess.Popen, commands)):
            process.wait()


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since the browser's worker spends much of its time waiting."""
    return thread_count() + 1


def pytest_runtest_setup(item):
    """The browser's tests are the longest chain, so the others give way, as a server's searches do."""
    if "PYTEST_XDIST_WORKER" in os.environ and item.path.parent.name != "browser":
        give_way()


@pytest.fixture(autouse=True)
def _private_autosave(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDFARM_HOME", str(tmp_path / "home"))


@pytest.fixture(scope="session")
def reference():
    """The folder of public files and benchmark results, which is not part of this project."""
    if not (folder := os.environ.get("WINDFARM_REFERENCE")):
        pytest.skip("WINDFARM_REFERENCE does not name the folder of reference data")
    return Path(folder)


@pytest.fixture(scope="session")
def brightwind_data():
    try:
        return Path(distribution("brightwind").locate_file("brightwind/demo_datasets"))
    except PackageNotFoundError:
        pytest.skip("brightwind's demo data is not installed; `make test` installs it")


@pytest.fixture(scope="session")
def demo():
    return windfarm.load_project("demo")


class Command:
    """The command line, in this process."""

    def run(self, *arguments):
        return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)

    def json(self, *arguments):
        result = self.run(*arguments, "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    def refusal(self, *arguments):
        result = self.run(*arguments)
        assert (result.exit_code, result.stdout) == (2, "")
        return result.stderr


@pytest.fixture(scope="session")
def cli():
    return Command()
