"""Typical standard magnitudes of the space stations, Hubble and the big constellations, with their sources."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, Texts

# Mallama and others publish the mean at 1000 km over all the phase angles seen. A flat satellite is this much fainter
# than that mean at 90°, where a standard magnitude holds: the mean of our flat law over the data it was fitted on.
_MEAN_TO_STANDARD = 0.5
_MMT = "median of the family in MMT-9's list of July 2026 (Karpov et al. 2016)"
_VISOR = "Mallama, A Bidirectional Reflectance Distribution Function for VisorSat"


class Family(NamedTuple):
    name: str
    pattern: str  # matches the start of an object's name
    standard: float  # in Molczan's convention
    flat: bool  # a panel that faces the Earth, with a phase law of its own
    source: str
    norad_id: int | None = None  # for elements that come without a name


# The first that matches counts.
FAMILIES = (
    Family("Starlink 1.0", r"STARLINK[- ](?:\d\d|1[0-4]\d\d|15[01]\d|152[01])\b", 6.0, True, _MMT),
    Family("Starlink VisorSat", r"STARLINK[- ][12]\d{3}\b", 6.84 + _MEAN_TO_STANDARD, True, _VISOR),
    Family("Starlink 1.5", r"STARLINK[- ][3-6]\d{3}\b", 7.0, True, _MMT),
    Family("Starlink Direct to Cell", r"STARLINK[- ]11\d{3}\b", 6.47 + _MEAN_TO_STANDARD, True, "arXiv:2502.03651"),
    Family("Starlink 2 Mini", r"STARLINK[- ]\d", 7.5, True, _MMT),
    Family("OneWeb", r"ONEWEB[- ]\d", 7.7, False, _MMT),
    Family("Kuiper", r"KUIPER[- ]P?\d", 7.3, True, _MMT),
    Family("Qianfan", r"QIANFAN[- ]\d", 5.24 + _MEAN_TO_STANDARD, True, "arXiv:2505.07194"),
    Family("Guowang", r"HULIANWANG DIGUI|GUOWANG[- ]\d", 4.5, False, _MMT),
    Family("Iridium NEXT", r"IRIDIUM[- ]1\d\d\b", 6.0, False, _MMT),
    Family("BlueBird", r"(?:SPACEMOBILE|BLUEBIRD)[- ]\d", 3.84 + _MEAN_TO_STANDARD, True, "arXiv:2505.05820"),
    Family("ISS", r"ISS(?: \((?:ZARYA|UNITY|ZVEZDA|DESTINY|NAUKA)\)| \[|$)", -0.5, False, "mcnames", 25544),
    Family("Tiangong", r"CSS(?: \((?:TIANHE|WENTIAN|MENGTIAN)| \[|$)|TIANGONG$", 1.9, False, "MMT-9's list", 48274),
    Family("Hubble", r"HST$", 3.0, False, "mcnames", 20580),
)

_ANY_FAMILY = "|".join(f"(?:{family.pattern})()" for family in FAMILIES)  # a group in front would slow each refusal
_FAMILY_OF = re.compile(rf"(?:{_ANY_FAMILY})(?!.* (?:DEB|R/B))", re.IGNORECASE | re.ASCII)
_STARLINK, _MANY = np.frombuffer(b"STARLINK-", np.uint8).astype(np.uint32)[:, None], 1000
_STANDARD = np.array([np.nan, *(family.standard for family in FAMILIES)])
_FLAT = np.array([False, *(family.flat for family in FAMILIES)])


def typical(norad_ids: Ints, names: Texts) -> tuple[Floats, Bools]:
    """Each object's standard magnitude, NaN outside the families, and whether it is flat."""
    place = _starlink_places(names) if len(names) > _MANY else np.zeros(len(names), np.intp)
    rest = (place == 0).nonzero()[0]
    place[rest] = _places(names[rest].tolist())
    for index, family in enumerate(FAMILIES, 1):
        if family.norad_id is not None:
            place[norad_ids == family.norad_id] = index
    return _STANDARD[place], _FLAT[place]


def _places(names: Iterable[str]) -> Ints:
    """In FAMILIES, counted from 1; 0 for none."""
    return np.array([(found and found.lastindex) or 0 for found in map(_FAMILY_OF.match, names)], np.intp)


def _starlink_places(names: Texts) -> Ints:
    """Most of a catalog is plain `STARLINK-1234`. Those are matched by the hundred, where one family fills it."""
    codes = names.astype("U15").view(np.uint32).reshape(-1, 15).T.copy()
    digits, is_long = codes[9:14] - ord("0"), codes[13] != 0
    plain = (codes[:9] == _STARLINK).all(axis=0) & (digits[:4] < 10).all(axis=0) & (digits[0] > 0)
    plain &= (~is_long | (digits[4] < 10)) & (codes[14] == 0)
    hundreds = 10 * digits[0] + digits[1]
    hundreds = np.where(is_long, 10 * hundreds + digits[2], hundreds) * plain
    seen, by_hundred = np.bincount(hundreds).nonzero()[0], np.zeros(1000, np.intp)
    first, last = (_places(f"STARLINK-{hundred}{end}" for hundred in seen.tolist()) for end in ("00", "99"))
    by_hundred[seen] = first * (first == last)
    return by_hundred[hundreds] * plain
