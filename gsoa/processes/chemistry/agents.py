"""What a species can react with, and the fields that give its amount at each step."""

from typing import NamedTuple

import numpy as np

from gsoa.base.arrays import Array
from gsoa.processes.process import Fields


class Agent(NamedTuple):
    """An oxidant or other partner with which a parent reacts.

    The amount is the product of `field` and `cycle`; either is one if it has no name.
    """

    field: str | None = None  # on (level, column): the mean over an interval of the meteorology
    cycle: str | None = None  # on (step, column)
    # A field in s. A radical that has one is used up by the reactions, which shorten that life.
    lifetime: str | None = None

    @property
    def needs(self) -> tuple[str, ...]:
        return tuple(name for name in self if name)

    def factors(self, weather: Fields) -> tuple[Array, Array]:
        """Look up the arrays of `field` and `cycle`."""
        ones = np.ones((1, weather["T"].shape[1]))
        mean, cycle = (weather[name] if name else ones for name in (self.field, self.cycle))
        return mean, cycle


AGENTS = {
    "OH": Agent("OH", "OH_cycle"),
    "O3": Agent("O3"),
    "NO3": Agent("NO3", "NO3_cycle", "NO3_lifetime"),
    "uptake": Agent("AEROSOL_SURFACE"),
    "decay": Agent(),
    "photolysis": Agent(cycle="J_NO2"),
}
# What RO2 can meet.
NITRIC_OXIDE, HYDROPEROXYL = Agent("NO", "NO_cycle"), Agent("HO2", "HO2_cycle")

# The values at which an agent's `field` is its whole amount, as it is in the box.
AS_GIVEN = {
    name: value
    for agent in (*AGENTS.values(), NITRIC_OXIDE, HYDROPEROXYL)
    for name, value in ((agent.cycle, 1.0), (agent.lifetime, 0.0))
    if name and agent.field
}


def agent_of(name: str) -> Agent:
    """Find the agent of that name.

    Any name but those of AGENTS is that of a field. A user's own gets no daily cycle.
    """
    return (AGENTS | {"NO": NITRIC_OXIDE, "HO2": HYDROPEROXYL}).get(name, Agent(name))
