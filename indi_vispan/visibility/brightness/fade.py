"""How much sunlight is lost on its way past the Earth's limb, in green light.

It is looked up in a table, since the model takes as long to compute as a small search. `scripts/fade_table.py` has the
model and writes the table.
"""

import math
from functools import cache
from pathlib import Path

import numpy as np

from ...arrays import Floats
from ...sky.frames import EARTH_FLATTENING, EARTH_RADIUS_KM
from ...sky.sun import AU_KM, SUN_RADIUS_KM

DARK_MAG = 15.0  # the loss given where no sunlight arrives

_STRETCH2 = 1 / (1 - EARTH_FLATTENING) ** 2 - 1
SUN_RADIUS_RAD = SUN_RADIUS_KM / AU_KM

AIR_KM = 70.0  # rays above this are untouched
LIMB_RANGE_KM = 500.0, 500_000.0  # of the table's rows, from the satellite to the limb
ROWS, COLUMNS = 46, 192  # by distance to the limb, and by height of the straight line
TABLE_FILE = Path(__file__).with_name("fade.f32")  # magnitudes, as little-endian floats of 32 bits


def limb_terms(position_km: Floats, to_sun: Floats, pole: Floats) -> tuple[Floats, Floats]:
    """How far sunwards of a satellite its sunlight passes lowest, and the square of its distance from the centre.

    The geocentric positions and the unit vectors have their three axes first. `pole` is the Earth's axis on those.
    """
    # Stretching these makes the Earth a sphere.
    z_km, sun_z = (np.einsum("a,an->n", pole, vectors) for vectors in (position_km, to_sun))
    outward_km = np.einsum("an,an->n", position_km, to_sun) + _STRETCH2 * z_km * sun_z
    radius2_km2 = np.einsum("an,an->n", position_km, position_km) + _STRETCH2 * z_km * z_km
    return -outward_km / np.sqrt(1 + _STRETCH2 * sun_z * sun_z), radius2_km2


def fade_mag(limb_km: Floats, radius2_km2: Floats) -> Floats:
    """The magnitudes lost, from the `limb_terms`; 0 in full sunlight."""
    # The least height of the straight line to the Sun's centre.
    height_km = np.sqrt(np.abs(radius2_km2 - limb_km * limb_km)) - EARTH_RADIUS_KM
    lost = np.zeros(height_km.size, height_km.dtype)
    dimmed = ((limb_km > 0) & (height_km < AIR_KM + SUN_RADIUS_RAD * limb_km)).ravel().nonzero()[0]
    if len(dimmed):
        lost[dimmed] = _interpolate(height_km.ravel()[dimmed], limb_km.ravel()[dimmed].clip(*LIMB_RANGE_KM))
    return lost.reshape(height_km.shape)


def span_km(limb_km: Floats) -> tuple[Floats, Floats]:
    """The heights that a row of the table covers: from full sunlight to well inside the umbra."""
    disc_km = SUN_RADIUS_RAD * limb_km
    return AIR_KM + disc_km, -20 - 2 * disc_km


def _interpolate(height_km: Floats, limb_km: Floats) -> Floats:
    top_km, bottom_km = span_km(limb_km)
    near_km, far_km = LIMB_RANGE_KM
    row = np.log(limb_km / near_km) * ((ROWS - 1.0001) / math.log(far_km / near_km))
    column = ((top_km - height_km) / (top_km - bottom_km) * (COLUMNS - 1)).clip(0, COLUMNS - 1.001)
    i, j = np.floor(row), np.floor(column)
    corner, table = (i * COLUMNS + j).astype(np.intp), _table()
    a, b, c, d = (table[step:][corner] for step in (0, 1, COLUMNS, COLUMNS + 1))
    column -= j
    near, far = a + column * (b - a), c + column * (d - c)
    lost = near + (row - i) * (far - near)
    lost[height_km < bottom_km] = DARK_MAG
    return lost


@cache
def _table() -> Floats:
    return np.frombuffer(TABLE_FILE.read_bytes(), "<f4")
