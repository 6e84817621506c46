"""sulfate.nc: ammonium sulfate from the SO2 of combustion.nc, made with the model itself."""

import tempfile
from pathlib import Path

from common import SampleFile

import gsoa
from gsoa.forcing.listed import SAMPLE_FOLDER
from gsoa.grid.horizontal import model_cells

LEVELS = [0, 2, 4, 6, 8, 10, 12, 14, 16, 18]
# Inventories are of known compounds, so the SO2 travels under the name of CO.
MECHANISM = """
[deposition]
gas.sulfur_dioxide = { henry = "1e5 M/atm", wet_henry = "1.2 M/atm", henry_slope = "3100 K" }
particle.soluble = { scavenging_efficiency = 1.0, diameter = "0.5 um", density = "1770 kg/m3" }

[species]
SO2 = { phase = "gas", molar_mass = "64 g/mol", deposition = "sulfur_dioxide" }
SULFATE = { phase = "particle", molar_mass = "132 g/mol", deposition = "soluble" }

[emissions.CO]
sources = "sulfur"
into = { SO2 = 1 }

[reactions.SO2]
rates.lifetime = "3 d"
yields.decay = { SULFATE = 2.0625 }
"""


def main() -> None:
    inventory = {"path": str(SAMPLE_FOLDER / "combustion.nc"), "variable": "SO2_fossil"}
    with tempfile.TemporaryDirectory() as folder:
        mechanism = Path(folder) / "sulfate.toml"
        mechanism.write_text(MECHANISM)
        case = gsoa.Case(
            mechanism=mechanism, time={"step_minutes": 180}, emissions={"CO": {"sulfur": inventory}}
        )
        result = gsoa.run(case, out=Path(folder) / "run", threads=1)
        fields = result.fields.isel(lev=LEVELS).load()
        print(f"burden {result.summary['species']['SULFATE']['burden']:.2f} Tg")
    mixing_ratio = (1e-9 * fields["SULFATE"] / fields["air_density"]).to_numpy()
    source = "proxy: anthropogenic SO2, converted with a lifetime of 3 days and deposited by gsoa"
    with SampleFile("sulfate.nc", model_cells("4x5"), "Monthly ammonium sulfate", source) as out:
        out.sigma_axis("sigma", fields["lev"].to_numpy())
        out.add(
            "SULFATE", "month sigma lat lon", mixing_ratio, "kg kg-1", "ammonium sulfate", bits=4
        )


if __name__ == "__main__":
    main()
