"""Inputs past the limits are refused with their cause, in a process whose memory is capped."""

import gzip
import io
import json
import subprocess
import sys
import zipfile

import openpyxl
import pytest

CAP_BYTES = 1_500_000_000
# Everything is imported first, so that the cap is on what reading takes.
READER = f"""
import json, resource, sys
from click.testing import CliRunner
from windfarm.cli import main
CliRunner().invoke(main, ["evaluate"])
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + {CAP_BYTES},) * 2)
results = [CliRunner().invoke(main, arguments) for arguments in json.loads(sys.argv[1])]
print(json.dumps([(result.exit_code, result.stderr or repr(result.exception)) for result in results]))
"""


def zipped(name, *chunks):
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(name, "w") as member,
    ):
        member.writelines(chunks)
    return stream.getvalue()


def far_cell_workbook():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(stream)
    return stream.getvalue()


def rows(header, template, count):
    return (
        header + "\n" + "".join(template.format(i, i % 360, i // 360) + "\n" for i in range(count))
    ).encode()


MEGABYTE = b"1,2\n" * 250_000
ENTITIES = b'<?xml version="1.0"?><!DOCTYPE k [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;&a;">]><kml>&b;</kml>'
CASES = {
    "upload size": ("--wind", None, "larger than the limit of 200 MB"),
    "unpacked zip": ("--wind", lambda: zipped("a.csv", *[MEGABYTE] * 520), "unpacks to more than"),
    "unpacked gzip": ("--wind", lambda: gzip.compress(MEGABYTE) * 3000, "unpacks to more than"),
    "unpacked project": ("", lambda: zipped("project.json", *[MEGABYTE] * 520), "unpacks to more than"),
    "rows": ("--wind", lambda: b"speed,direction\n" + MEGABYTE * 13, "Too many rows"),
    "columns": ("--wind", lambda: (b"1," * 5000 + b"1\n") * 5, "columns"),
    "nested archives": (
        "--wind",
        lambda: zipped("a.zip", zipped("b.zip", zipped("c.csv", MEGABYTE))),
        "archives inside archives",
    ),
    "nested JSON": ("--boundary", lambda: b'{"type":' + b"[" * 100_000, "nested"),
    "nested XML": (
        "--boundary",
        lambda: b"<kml>" + b"<Folder>" * 50_000 + b"</Folder>" * 50_000 + b"</kml>",
        "nested",
    ),
    "entities in KML": ("--boundary", lambda: ENTITIES, "entity"),
    "entities in a turbine": ("--turbine", lambda: ENTITIES, "entity"),
    "vertices": ("--boundary", lambda: rows("x_m,y_m", "{1},{2}", 210_000), "Too many vertices"),
    "turbines": ("--layout", lambda: rows("x_m,y_m", "{1}0,{2}0", 2001), "Too many turbines"),
    "wind table": (
        "--wind",
        lambda: rows("direction,speed,frequency", "{1}.{2},{0}e-3,1", 20_000),
        "cells in the wind table",
    ),
    "workbook": ("--wind", far_cell_workbook, "cells in the workbook"),
}


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("the memory cap needs Linux")
    folder, commands = tmp_path_factory.mktemp("limits"), []
    for number, (flag, make, _) in enumerate(CASES.values()):
        with (folder / f"{number}.dat").open("wb") as file:
            file.write(make()) if make else file.truncate(5_000_000_000)
        commands.append(["evaluate", *filter(None, [flag]), str(folder / f"{number}.dat")])
    done = subprocess.run(
        [sys.executable, "-c", READER, json.dumps(commands)], capture_output=True, check=True
    )
    return dict(zip(CASES, json.loads(done.stdout), strict=True))


@pytest.mark.parametrize("case", CASES)
def test_the_refusal_names_the_limit(outcomes, case):
    status, message = outcomes[case]
    assert (status, CASES[case][2] in message) == (2, True), message
