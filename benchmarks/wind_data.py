"""brightwind's whole demo mast: its own cleaning log and analyses, against our automatic screening."""

import json
import os
import subprocess
import sys

import numpy as np

import windfarm
from benchmarks.common import PEERS, brightwind_data, header, row
from windfarm.wind.measured import measure
from windfarm.wind.screening import Fault
from windfarm.wind.series import sector_of

REFERENCE = "MERRA-2_NE_2000-01-01_2017-06-30.csv"
# It runs by itself because it needs an older pandas.
_BRIGHTWIND = f"""
import json, sys, brightwind as bw
folder = sys.argv[1]
raw = bw.load_csv(folder + "/demo_data.csv")
mast = bw.apply_cleaning(raw, folder + "/demo_cleaning_file.csv")
long = bw.load_csv(folder + "/{REFERENCE}")
fit = bw.Correl.OrdinaryLeastSquares(
    long["WS50m_m/s"], mast.Spd80mN, "1h", 0.9, long.WD50m_deg
)
fit.run(show_params=False)
_, shares = bw.dist_by_dir_sector(mast.Spd80mN, mast.Dir78mS, return_data=True)
synthetic = fit.synthesize().iloc[:, 0]
print(json.dumps({{
    "mean": mast.Spd80mN.mean(),
    "momm": float(bw.momm(mast.Spd80mN)),
    "shear": bw.Shear.Average(mast[["Spd80mN", "Spd60mN", "Spd40mN"]], [80, 60, 40]).alpha,
    "shares": list(shares),
    "long_term": float(bw.momm(synthetic)),
    "iced": [str(time) for time in raw.index[mast.Spd80mN.isna()]],
}}))
"""


def run() -> None:
    folder = brightwind_data()
    environment = os.environ | {"PYTHONPATH": str(PEERS / "brightwind"), "MPLBACKEND": "Agg"}
    printed = subprocess.check_output(
        [sys.executable, "-W", "ignore", "-c", _BRIGHTWIND, str(folder)], env=environment
    )
    theirs = json.loads(printed.splitlines()[-1])
    wind = windfarm.read_wind(folder / "demo_data.csv").replace(
        reference=windfarm.read_wind(folder / REFERENCE).source
    )
    ours = measure(wind, None)
    records, fit = ours.records, ours.long_term
    header("Figure", "brightwind", "windfarm", "Difference")
    for label, key, value in (
        ("Mean speed at 80 m, m/s", "mean", records.speed_ms[records.used].mean()),
        ("The same with the seasons weighted", "momm", fit.measured_mean_ms),
        ("Shear exponent, 40 to 80 m", "shear", ours.shear[0]),
        ("Long-term mean by regression in 12 sectors, m/s", "long_term", fit.long_term_mean_ms),
    ):
        row(label, f"{theirs[key]:.4f}", f"{value:.4f}", f"{100 * (value / theirs[key] - 1):+.2f} %")
    # brightwind drops the months in which the top vane was stuck, and we fill them from another vane.
    for label, rows in (
        ("all rows", records.used),
        ("the rows with a working top vane", records.vane_faults == 0),
    ):
        shares = 100 * np.bincount(sector_of(records.direction_deg[rows])) / rows.sum()
        row(
            f"Share of the 210° sector, {label}",
            f"{theirs['shares'][7]:.2f} %",
            f"{shares[7]:.2f} %",
            f"{np.abs(shares - theirs['shares']).max():.2f} points in the worst sector",
        )
    logged = np.isin(wind.source.times, np.array(theirs["iced"], "datetime64[s]"))
    flagged = (records.cup_faults > 0) | (records.vane_faults == Fault.ICING)
    print(
        f"\nIts log removes {logged.sum()} rows of the top cup, nearly all for icing. We flag "
        f"{flagged.sum()} rows of that cup or its vane for icing or a cup fault, "
        f"{(flagged & logged).sum()} of them among those."
    )
    print(f"R² {fit.r_squared:.2f}, clock moved by {fit.lag_hours} h.")
