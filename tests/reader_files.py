"""The files that the manual's examples expect a reader to have."""

from datetime import datetime

import numpy as np
from support import LAT, LON, gridded

START, END = datetime(2000, 8, 31, 21), datetime(2000, 9, 1, 3)
LEVELS = {"lev": (np.array([1050.0, 850, 500, 100, 10, 0.005]), {"units": "hPa"})}
MONTHS = {"time": (15.0 + 30.5 * np.arange(12), {"units": "days since 2000-01-01"})}
FLUX = "kg m-2 s-1"
ICARTT = """\
19, 1001
Reader, A.
Nowhere
A merge
TEST
1, 1
2000, 08, 31, 2000, 09, 01
0
Start_UTC, seconds
4
1, 1, 1, 1
-9999, -9999, -9999, -9999
Latitude, degrees
Longitude, degrees
Pressure, hPa
OA_lt_1um_AMS, ug/m3
0
1
Start_UTC, Latitude, Longitude, Pressure, OA_lt_1um_AMS
79200, 35.0, -95.0, 900, 4.1
82800, 36.0, -93.0, 700, 1.2
"""


def _table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def write_tables(folder):
    places = [(lat, lon) for lat in (-10, 6, 22, 30, 46) for lon in (-90, -60, 20, 80, 110)]
    period = START.isoformat(), END.isoformat()
    tables = {
        "stations.csv": _table(
            "site,latitude,longitude,start,end,OC (ugC/m3)",
            [(f"S{n}", *place, *period, 0.02 * (1 + n % 5)) for n, place in enumerate(places)],
        ),
        "flight.csv": _table(
            "time,latitude,longitude,altitude (m),OA (ug/m3),Benzene (ppt)",
            [
                (f"2000-08-31T22:{n}5", 35, n - 95, 600 + 900 * n, 0.1 / (n + 1), 9)
                for n in range(6)
            ],
        ),
        "merge.ict": ICARTT,
        "forest.csv": _table(
            "hour,T (K),OH (molec/cm3),O3 (ppb),NO (ppb),HO2 (ppt),APINENE (ppb),BPINENE (ppb)",
            [(hour, 298, 2e6, 30, 0.1, 10, 0.5, 0.3) for hour in (9, 10, 11)],
        ),
        "points.csv": _table(
            "loading (ug/m3),yield",
            [(m, 0.03 * m / (m + 1) + 0.1 * m / (m + 100)) for m in (1, 3, 10, 30, 100)],
        ),
    }
    for name, text in tables.items():
        (folder / name).write_text(text, "utf-8")


def write_gridded_files(folder):
    china = {"lat": LAT[(LAT > 20) & (LAT < 45)], "lon": LON[(LON > 100) & (LON < 125)]}
    files = {
        "oh.nc": gridded(4e-14, "mol/mol", name="OH", **LEVELS),
        "halogens.nc": gridded(1e-16, "mol/mol", name="SpeciesConcVV_Cl", **LEVELS),
        "losses.nc": gridded(1e-6, "s-1", name="k", **LEVELS),
        "china.nc": gridded(1e-12, FLUX, name="OC", **china),
    }
    for sector in ("energy", "industry"):
        files[f"OC_2000_{sector}.nc"] = gridded(100, "tonne/yr", name="emissions", **MONTHS)
    fires = gridded(1e-12, FLUX, name="OC", **MONTHS)
    files |= {f"fires_2000{n + 1:02}.nc": fires.isel(time=[n]) for n in range(12)}
    for name, dataset in files.items():
        dataset.to_netcdf(folder / name)
