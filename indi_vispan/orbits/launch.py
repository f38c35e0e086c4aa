"""Element sets that were published before their launch. Their epoch is the deployment, and nothing flies before it."""

import re

import numpy as np

from ..arrays import Bools
from .elements import NO_NUMBER, Elements, is_provisional

_FIRST_TEMPORARY = 90000  # observers, SatNOGS and CelesTrak also number objects in orbit from here on
_NAMED_SO = re.compile(r"\b(?:STACK|SINGLE|ESTIMATED?|PRE-?LAUNCH)\b", re.IGNORECASE)


def is_prelaunch(elements: Elements) -> Bools:
    """A provisional number at revolution 0 or 1. The revolution alone says nothing: many publishers never count it."""
    numbers, uncounted = elements.norad_id, elements.revolution <= 1
    if not uncounted.any():
        return uncounted
    prelaunch = uncounted & ((is_provisional(numbers) & (numbers != NO_NUMBER)) | (numbers // 100 == 999))
    for row in np.flatnonzero(uncounted & (numbers >= _FIRST_TEMPORARY)).tolist():
        prelaunch[row] |= elements.designator[row][5:8] == "999" or bool(_NAMED_SO.search(elements.name[row]))
    return prelaunch
