"""Axes that look down on a pole, while their data stay in longitude and latitude."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.transforms import Transform
from numpy.typing import ArrayLike

from gsoa.base.arrays import Array

MERIDIANS = range(-150, 180, 60)  # none points at the title or at the notes


class EqualArea(Transform):
    """Lambert's azimuthal equal-area projection, onto a disc of radius 1 with Greenwich below.

    A southern map has Greenwich above, as is the custom.
    """

    input_dims = output_dims = 2

    def __init__(self, rim_latitude: float, is_northern: bool) -> None:
        super().__init__()
        self.rim_latitude, self.sign = rim_latitude, 1 if is_northern else -1

    def _distance(self, latitude: Array | float) -> Array:
        return np.sin(np.radians(90 - self.sign * latitude) / 2)

    def transform_non_affine(self, values: ArrayLike) -> Array:
        lon, lat = np.asarray(values, float).T
        radius, angle = self._distance(lat) / self._distance(self.rim_latitude), np.radians(lon)
        return np.stack([radius * np.sin(angle), -self.sign * radius * np.cos(angle)], axis=-1)

    def inverted(self) -> Transform:
        return FromEqualArea(self)


class FromEqualArea(Transform):
    input_dims = output_dims = 2

    def __init__(self, projection: EqualArea) -> None:
        super().__init__()
        self.projection = projection

    def transform_non_affine(self, values: ArrayLike) -> Array:
        (x, y), sign = np.asarray(values, float).T, self.projection.sign
        distance = np.hypot(x, y) * self.projection._distance(self.projection.rim_latitude)
        lat = sign * (90 - 2 * np.degrees(np.arcsin(distance.clip(max=1))))
        return np.stack([np.degrees(np.arctan2(x, -sign * y)), lat], axis=-1)

    def inverted(self) -> Transform:
        return self.projection


def make_polar(ax: Axes, projection: EqualArea) -> None:
    """Turn empty axes into a disc, on which `ax.plot(longitude, latitude)` works as on any map."""
    ax.set(xlim=(-1, 1), ylim=(-1, 1), aspect=1, xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    disc = Circle((0.5, 0.5), 0.5, transform=ax.transAxes, facecolor=ax.get_facecolor())
    disc.set_figure(ax.figure)
    ax.patch = disc  # type: ignore[assignment]  # whatever is drawn is clipped to it
    ax.add_artist(
        Circle((0.5, 0.5), 0.5, transform=ax.transAxes, fill=False, clip_on=False, zorder=3)
    )
    ax.transData = projection + ax.transData
