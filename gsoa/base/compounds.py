"""The compounds that inventories can hold."""

from typing import NamedTuple

from gsoa.base.constants import CARBON_G_PER_MOL


class Compound(NamedTuple):
    g_per_mol: float
    carbon_atoms: int

    @property
    def mass_per_carbon(self) -> float:
        return self.g_per_mol / (self.carbon_atoms * CARBON_G_PER_MOL)


# Mixtures without a formula are counted by their carbon.
CARBON_MASS = ("OC", "BC", "ORVOC")

# Members' shares are their global emissions in Tg C a year (Pye et al. 2010, Table 2). That
# table gives the sesquiterpenes as one; theirs follow MEGAN's factors for broadleaf trees.
LUMPS = {
    "MTPA": {"APIN": 34.0, "BPIN": 16.0, "SABI": 8.0, "CARE": 6.0},
    "MTPO": {"MYRC": 3.0, "OCIM": 14.0, "OMON": 12.0},
    "SESQ": {"FARN": 3.0, "BCAR": 3.0, "OSQT": 6.0},
}
LUMP_OF = {member: lump for lump, members in LUMPS.items() for member in members}

COMPOUNDS = {
    **dict.fromkeys(CARBON_MASS, Compound(CARBON_G_PER_MOL, 1)),
    "CO": Compound(28.01, 1),
    "BENZ": Compound(78.12, 6),
    "TOLU": Compound(92.15, 7),
    "XYLE": Compound(106.18, 8),
    "NAP": Compound(128.18, 10),
    "ISOP": Compound(68.13, 5),
    **dict.fromkeys(("MTPA", *LUMPS["MTPA"], "LIMO", "MTPO", *LUMPS["MTPO"]), Compound(136.26, 10)),
    **dict.fromkeys(("SESQ", *LUMPS["SESQ"]), Compound(204.4, 15)),
    "Rn222": Compound(222.0, 0),
}


def single_compounds(compound: str) -> dict[str, float]:
    """The share of each single compound in a compound or lump."""
    members = LUMPS.get(compound, {compound: 1.0})
    return {name: weight / sum(members.values()) for name, weight in members.items()}
