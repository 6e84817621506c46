import pytest

from gsoa.box.signals import Signals
from gsoa.case.box import Box, Signal


def test_columns_are_interpolated_added_and_scaled(tmp_path):
    (tmp_path / "air.csv").write_text("time (min),A (ppb),B (ppb)\n0,1,10\n60,3,30")
    signals = Signals(Box(table=str(tmp_path / "air.csv"), step_minutes=60))
    signal = Signal(column=["A", "B"], scale=0.5)
    values = signals.read("box.held.X", signal, [], lambda values, units: values, "ppb")
    assert values.tolist() == pytest.approx([5.5, 11, 16.5])
