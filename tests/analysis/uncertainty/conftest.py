import pytest
from ensembles import BIOFUEL, FIRE, FOSSIL, IDLE, run_ensemble

RANGES = {
    FIRE: {"low": 0.5, "high": 2, "spacing": "log", "label": "<b>fires</b> $x"},
    BIOFUEL: {"low": 0, "high": 6},
    FOSSIL: {"low": 0, "high": 8},
    IDLE: {"low": 0.5, "high": 2},
}


@pytest.fixture(scope="session")
def linear(tmp_path_factory):
    """POA is linear in its three sources, each of which also has a case to itself."""
    sources = FIRE, BIOFUEL, FOSSIL
    alone = {key: {other: float(other == key) for other in sources} for key in sources}
    with pytest.warns(UserWarning, match=f"{IDLE} changes nothing"):
        return run_ensemble(tmp_path_factory.mktemp("linear"), 12, RANGES, alone)
