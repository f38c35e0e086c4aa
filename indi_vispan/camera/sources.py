"""Finds the points and trails in a frame with sep, and learns the hot pixels.

A place in a frame is a complex number: x + iy from the centre, in pixels of the binned image that is searched.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Complexes, Floats
from .frames import Frame

_SEARCHED_PIXELS = 800_000  # larger frames are binned, which bounds the time
_THRESHOLD_SIGMA = 4.5
_SMOOTHED_NOISE = 0.375  # what sep's default 3 × 3 filter leaves of white noise
_MOST_SOURCES = 400
_HOT_SIGMA = 3.0
_LEAST_SPILL = 0.08  # of a peak into its four neighbours; light through optics spills more
_STANDS_OUT = 2.0  # a peak over the ridge of its trail


@dataclass(frozen=True, eq=False)
class Sources:
    """Brightest first. `trails` run from one end to the other, in either sense."""

    places: Complexes
    trails: Complexes
    widths: Floats  # the standard deviation across the trail
    fluxes: Floats
    sigmas: Floats  # the smoothed peak over its noise
    cut: Bools  # by the edge of the frame
    corner: complex
    pixel: complex  # the width and height of one of the camera's pixels

    def __len__(self) -> int:
        return len(self.places)

    @property
    def field(self) -> float:
        """The shorter side."""
        return 2 * min(self.corner.real, self.corner.imag)

    @property
    def area(self) -> float:
        return 4 * self.corner.real * self.corner.imag

    def inside(self, places: Complexes, margin: float = 0.0) -> Bools:
        right, top = self.corner.real - margin, self.corner.imag - margin
        return (np.abs(places.real) < right) & (np.abs(places.imag) < top)

    def trailed_like(self, trail: complex, slack: float = 0.0) -> Bools:
        """Which are whole, and shaped like something that moved so during the exposure."""
        apart = np.minimum(np.abs(self.trails - trail), np.abs(self.trails + trail))
        return ~self.cut & (apart < 4 + 0.4 * abs(trail) + 2 * self.widths + slack)


class SourceFinder:
    """For one run of frames. A pixel that is lit in all of them is hot, once all in the sky has been seen to move."""

    def __init__(self) -> None:
        self.masks_hot_pixels = False
        self._shape: tuple[int, ...] = ()
        self._lit = np.zeros(0, int)
        self._misses = np.zeros(0, int)

    def find(self, frame: Frame) -> Sources:
        import sep  # recording works without it

        grey = _grey(frame)
        factor = math.ceil(math.sqrt(grey.size / _SEARCHED_PIXELS))
        factor += frame.is_mosaic and factor % 2
        image = _binned(grey, factor)
        background = sep.Background(image)
        background.subfrom(image)
        noise = max(background.globalrms, 0.3 * factor if frame.data.dtype.kind in "iu" else 1e-12)
        self._learn_hot_pixels(image, noise)
        if self.masks_hot_pixels:
            image.flat[self._lit] = 0
        found = _extract(image, noise)
        found = found[_spill(grey, image, found, factor) > _LEAST_SPILL]
        found = np.concatenate([found, _points_on_trails(image, found)])
        return _measure(found, image.shape, noise, frame.aspect, factor)

    def _learn_hot_pixels(self, image: Floats, noise: float) -> None:
        if image.shape != self._shape:
            self._shape, self._lit = image.shape, np.flatnonzero(image > _HOT_SIGMA * noise)
            self._misses, self.masks_hot_pixels = np.zeros_like(self._lit), False
        misses = self._misses + (image.flat[self._lit] < _HOT_SIGMA * noise)
        self._lit, self._misses = self._lit[misses < 2], misses[misses < 2]


def _grey(frame: Frame) -> np.ndarray:
    """A mono frame of whole numbers is not copied."""
    grey = frame.data if frame.data.ndim == 2 else frame.data[:3].sum(axis=0, dtype=np.float32)
    is_float = frame.data.dtype.kind == "f"
    return np.nan_to_num(grey.astype(np.float32), copy=False, posinf=0, neginf=0) if is_float else grey


def _binned(grey: np.ndarray, factor: int) -> Floats:
    height, width = (side - side % factor for side in grey.shape)
    image = np.zeros((height // factor, width // factor), np.float32)
    for down, across in np.ndindex(factor, factor):
        np.add(image, grey[down:height:factor, across:width:factor], out=image, dtype=np.float32)
    return image


def _extract(image: Floats, noise: float) -> np.ndarray:
    import sep

    threshold = _THRESHOLD_SIGMA * _SMOOTHED_NOISE * noise
    try:
        found = sep.extract(image, threshold, minarea=1, deblend_nthresh=1, deblend_cont=1, clean=False)
    except Exception:  # sep's only error: so much is lit that its buffers are full
        found = sep.extract(np.zeros((8, 8), np.float32), 1)
    return found[np.argsort(-found["cflux"])[:_MOST_SOURCES]]


def _spill(grey: np.ndarray, image: Floats, found: np.ndarray, factor: int) -> Floats:
    """How much of each peak's height its four neighbours have, in the camera's own pixels."""
    down, across = np.divmod(np.arange(factor**2), factor)
    rows, columns = found["ypeak"][:, None] * factor + down, found["xpeak"][:, None] * factor + across
    block = grey[rows, columns]
    sky = (block.sum(axis=1, dtype=float) - image[found["ypeak"], found["xpeak"]]) / factor**2
    brightest = np.arange(len(found)), block.argmax(axis=1)
    around = np.clip(rows[brightest][:, None] + [-1, 1, 0, 0], 0, grey.shape[0] - 1)
    beside = np.clip(columns[brightest][:, None] + [0, 0, -1, 1], 0, grey.shape[1] - 1)
    return (grey[around, beside].mean(axis=1) - sky) / np.maximum(block[brightest] - sky, 1e-12)


def _lengths(found: np.ndarray) -> Floats:
    return np.sqrt(12 * np.maximum(found["a"] ** 2 - found["b"] ** 2, 0))


def _points_on_trails(image: Floats, found: np.ndarray) -> np.ndarray:
    """A point that a trail runs through is found as part of the trail. This gives it a row of its own."""
    lengths = _lengths(found)
    ridges = found["cflux"] / np.maximum(lengths * found["b"] * math.sqrt(math.tau), 1e-6)
    points = found[(lengths > 5) & (found["cpeak"] > _STANDS_OUT * ridges)]
    for point in points:
        top, left = max(point["ycpeak"] - 3, 0), max(point["xcpeak"] - 3, 0)
        patch = image[top : point["ycpeak"] + 4, left : point["xcpeak"] + 4]
        weights = np.maximum(patch - patch.max() / 3, 0) + 1e-12
        rows, columns = np.indices(patch.shape)
        point["x"], point["y"] = left + np.average(columns, weights=weights), top + np.average(rows, weights=weights)
        point["a"], point["cflux"] = point["b"], patch.sum()
        point["xmin"] = point["xmax"] = point["xcpeak"]
        point["ymin"] = point["ymax"] = point["ycpeak"]
    return points


def _measure(found: np.ndarray, shape: tuple[int, ...], noise: float, aspect: float, factor: int) -> Sources:
    found = found[np.argsort(-found["cflux"])]
    right, top = shape[1] - 1, shape[0] - 1
    return Sources(
        places=found["x"] - right / 2 + 1j * aspect * (found["y"] - top / 2),
        trails=_lengths(found) * (np.cos(found["theta"]) + 1j * aspect * np.sin(found["theta"])),
        widths=found["b"].copy(),
        fluxes=found["cflux"].copy(),
        sigmas=found["cpeak"] / (_SMOOTHED_NOISE * noise),
        cut=(found["xmin"] == 0) | (found["ymin"] == 0) | (found["xmax"] == right) | (found["ymax"] == top),
        corner=complex(right / 2, aspect * top / 2),
        pixel=complex(1, aspect) / factor,
    )
