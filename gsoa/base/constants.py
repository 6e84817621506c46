"""Physical constants, in SI units unless the name says otherwise. Earth's are GEOS-Chem's."""

GRAVITY = 9.80665  # m s-2
EARTH_RADIUS = 6371007.2  # m
EARTH_ROTATION = 7.292e-5  # s-1
GAS_CONSTANT = 8.314462618  # J mol-1 K-1
GAS_CONSTANT_L_ATM = 0.08206  # L atm mol-1 K-1
DRY_AIR_GAS_CONSTANT = 287.0  # J kg-1 K-1
HEAT_CAPACITY = 1004.0  # J kg-1 K-1, of air at constant pressure
LATENT_HEAT = 2.5e6  # J kg-1, of evaporation
AVOGADRO = 6.02214076e23  # mol-1
BOLTZMANN = 1.380649e-23  # J K-1
VON_KARMAN = 0.4
SOLAR_CONSTANT = 1361.0  # W m-2
FREEZING_POINT = 273.15  # K
STANDARD_PRESSURE = 101325.0  # Pa
STANDARD_AIR_DENSITY = 1.2922  # kg m-3, dry, at 273.15 K and 1 atm
WATER_DENSITY = 1000.0  # kg m-3

AIR_G_PER_MOL = 28.9644
WATER_G_PER_MOL = 18.015
CARBON_G_PER_MOL = 12.011
OXYGEN_G_PER_MOL = 15.999

DEGREES_PER_HOUR = 15  # of longitude, between places whose solar times differ by an hour
DAY = 86400  # s
SHORTEST_MONTH = 27 * DAY  # s; records that lie at least this far apart are months or years
YEAR = 365.25 * DAY  # s; the year of every reported rate
KG_PER_TG = 1e9
UG_PER_KG = 1e9

# Tracers are held in this unit (kg per kg of dry air, about 1 µg/kg). It keeps radon far from
# the subnormal numbers of single precision, and a power of two converts without rounding.
TRACER_UNIT = 2.0**-30
