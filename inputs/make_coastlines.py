"""coastlines.npy: Natural Earth's 1:110m land outlines, as (longitude, latitude) with NaN gaps."""

import json

import numpy as np
from common import SOURCES

from gsoa.forcing.catalog import SAMPLE_FOLDER


def main() -> None:
    topology = json.loads(next(SOURCES.rglob("land-110m.json")).read_text())
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    lines = []
    for arc in topology["arcs"]:
        points = np.cumsum(arc, axis=0) * scale + shift
        for part in np.split(points, np.flatnonzero(np.abs(np.diff(points[:, 0])) > 180) + 1):
            lines += [part, np.full((1, 2), np.nan)]
    np.save(SAMPLE_FOLDER / "coastlines.npy", np.concatenate(lines).astype(np.float32))


if __name__ == "__main__":
    main()
