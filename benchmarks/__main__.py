"""`python -m benchmarks speed|validation [NAME ...]` prints Markdown tables for the docs."""

import os
import platform
import sys
from importlib import import_module

GROUPS = {
    "speed": (
        "engine",
        "scaling",
        "ceilings",
        "layouts",
        "topfarm_race",
        "peer_race",
        "real_projects",
        "design",
        "large_farm",
        "own_model",
        "terrain",
        "land_cover",
        "cables",
        "production",
        "reading",
        "regional_maps",
        "way_in",
        "first_start",
        "dashboard",
        "many_users",
    ),
    "validation": (
        "real_farms",
        "measured_wakes",
        "mixed_farm",
        "terrain_flow",
        "wind_data",
        "long_term",
        "p90",
        "pysam",
    ),
}


def main(group: str = "speed", *names: str) -> None:
    if group not in GROUPS or not set(names) <= set(GROUPS[group]):
        sys.exit(f"Choose from {GROUPS}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in names or GROUPS[group]:
        module = import_module(f"benchmarks.{name}")
        print(f"\n## {name}\n\n{module.__doc__}\n", flush=True)
        module.run()


if __name__ == "__main__":
    main(*sys.argv[1:])
