"""The fields that a catalog can give. Names are GEOS-Chem's where it has one."""

from typing import Literal, NamedTuple


class FieldKind(NamedTuple):
    description: str
    units: str
    # A "surface" field is used step by step; the others are means over a weather interval.
    shape: Literal["surface", "map", "layer", "edge"]
    limits: tuple[float, float]  # beyond these, the units or the variable must be wrong
    measure: Literal["plain", "water", "gas", "particle"] = "plain"
    weather: bool = True  # what is not weather comes from the sample if no catalog has it
    conserved: bool = False  # regridded by area even to a finer grid
    g_per_mol: float | None = None
    memory_days: int = 0  # the model also looks at its values of up to this long ago

    @property
    def is_3d(self) -> bool:
        return self.shape in ("layer", "edge")


LAND_TYPES = (
    "SNOW",
    "DECIDUOUS",
    "CONIFEROUS",
    "CROP",
    "GRASS",
    "TROPICAL",
    "TUNDRA",
    "DESERT",
    "WETLAND",
    "URBAN",
    "WATER",
)
LAND_FIELDS = tuple(f"LAND_{name}" for name in LAND_TYPES)
REQUIRED_WEATHER = ("U", "V", "T", "QV", "PS", "PRECTOT")
SIGNED = ("U", "V", "HFLUX")
FRACTION = (-0.01, 1.01)


def _gas(description: str, g_per_mol: float, most: float) -> FieldKind:
    limits = (-1e-6 * most, most)
    return FieldKind(description, "mol/mol", "layer", limits, "gas", False, g_per_mol=g_per_mol)


def _rain(description: str) -> FieldKind:
    return FieldKind(description, "kg m-2 s-1", "map", (-1e-5, 0.2), "water", conserved=True)


def _rain_profile(description: str) -> FieldKind:
    return FieldKind(description, "kg kg-1 s-1", "layer", (-1e-4, 1e-3), conserved=True)


def _land(description: str, limits: tuple[float, float] = FRACTION) -> FieldKind:
    return FieldKind(description, "1", "map", limits, weather=False, conserved=True)


FIELDS = {
    "U": FieldKind("eastward wind", "m s-1", "layer", (-350, 350)),
    "V": FieldKind("northward wind", "m s-1", "layer", (-350, 350)),
    "T": FieldKind("temperature", "K", "layer", (100, 380)),
    "QV": FieldKind("specific humidity", "kg kg-1", "layer", (-5e-3, 0.08)),
    "RH": FieldKind("relative humidity", "1", "layer", (-0.2, 2.5)),
    "PS": FieldKind("surface pressure", "Pa", "map", (4e4, 1.2e5)),
    "PRECTOT": _rain("total precipitation"),
    "PRECCON": _rain("convective precipitation"),
    "CMFMC": FieldKind("updraft mass flux", "kg m-2 s-1", "edge", (-0.01, 10), conserved=True),
    "DTRAIN": FieldKind("detrainment", "kg m-2 s-1", "layer", (-0.01, 10), conserved=True),
    "DQRCU": _rain_profile("formation of convective precipitation"),
    "DQRLSAN": _rain_profile("formation of large-scale precipitation"),
    "REEVAPCN": _rain_profile("evaporation of convective precipitation"),
    "REEVAPLS": _rain_profile("evaporation of large-scale precipitation"),
    "T2M": FieldKind("temperature at 2 m", "K", "surface", (160, 345)),
    "PBLH": FieldKind("boundary-layer depth", "m", "surface", (-1, 12000)),
    "USTAR": FieldKind("friction velocity", "m s-1", "surface", (-0.01, 10)),
    "HFLUX": FieldKind("upward sensible heat flux", "W m-2", "surface", (-2000, 2500)),
    "SWGDN": FieldKind("downward shortwave flux", "W m-2", "surface", (-5, 1500)),
    "PARDR": FieldKind("direct photosynthetic radiation", "W m-2", "surface", (-5, 800)),
    "PARDF": FieldKind("diffuse photosynthetic radiation", "W m-2", "surface", (-5, 800)),
    "CLDTOT": FieldKind("cloud cover", "1", "map", FRACTION),
    "FRSNO": FieldKind("snow cover", "1", "map", FRACTION),
    "Z0M": FieldKind("roughness length", "m", "map", (0, 100)),
    "TROPPT": FieldKind("tropopause pressure", "Pa", "map", (2e3, 1e5)),
    "LAI": _land("leaf area index", (-0.01, 30))._replace(memory_days=31),
    **{name: _land(f"share of the land type {name[5:].lower()}") for name in LAND_FIELDS},
    "OH": _gas("hydroxyl radical", 17.01, 1e-6),
    "O3": _gas("ozone", 48.0, 1e-4),
    "NO3": _gas("nitrate radical", 62.0, 1e-7),
    "HO2": _gas("hydroperoxyl radical", 33.01, 1e-6),
    "NO": _gas("nitric oxide", 30.01, 1e-4),
    "NO2": _gas("nitrogen dioxide", 46.01, 1e-4),
    "NOX": _gas("NO and NO2", 46.01, 1e-4),
    "SULFATE": FieldKind(
        "sulfate with ammonium", "kg/kg", "layer", (-1e-12, 1e-5), "particle", False, g_per_mol=132
    ),
}

# Daily or monthly means of these get a cycle through the day, unless their entry says otherwise.
CYCLING_OXIDANTS = ("OH", "NO3", "NO", "HO2")
CYCLING_FIELDS = (
    *CYCLING_OXIDANTS,
    *(name for name, kind in FIELDS.items() if kind.shape == "surface"),
)

_CONVECTIVE = ("CMFMC", "DTRAIN", "DQRCU", "REEVAPCN")
_LARGE_SCALE = ("DQRLSAN", "REEVAPLS")

# Replacing a field drops these from earlier catalogs, so that they are derived from it.
DISPLACES = {
    "PRECTOT": ("PRECCON", *_CONVECTIVE, *_LARGE_SCALE),
    "PRECCON": (*_CONVECTIVE, *_LARGE_SCALE),
    "CMFMC": ("DTRAIN",),
    "DQRCU": ("REEVAPCN",),
    "DQRLSAN": ("REEVAPLS",),
    "U": ("USTAR",),
    "V": ("USTAR",),
    "T": ("T2M", "RH"),
    "QV": ("RH",),
    "RH": ("QV",),
    "CLDTOT": ("SWGDN", "PARDR", "PARDF"),
    "SWGDN": ("PARDR", "PARDF"),
    "NOX": ("NO", "NO2", "NO3"),
    **dict.fromkeys(LAND_FIELDS, LAND_FIELDS),
}

# Scaling a field scales these with it.
SCALES_WITH = {
    "PRECTOT": ("PRECCON", *_CONVECTIVE, *_LARGE_SCALE),
    "PRECCON": _CONVECTIVE,
    "CMFMC": ("DTRAIN",),
    "SWGDN": ("PARDR", "PARDF"),
}

# The sample's NO is a part of its NOx, so it is dropped or scaled with these. A user's NO is not.
TAKES_THE_SAMPLES_NO = ("NOX", "NO2")
