"""The mount's own settings that a pass changes, as they were before it."""

import math
from typing import NamedTuple, Self

from ..sky import SIDEREAL_ARCSEC_S
from .link import Link


class SavedSettings(NamedTuple):
    ra_rate: float = SIDEREAL_ARCSEC_S
    dec_rate: float = 0.0
    poll_ms: float = 0.0  # 0 if not known
    on_coord_set: str = ""

    @classmethod
    def read(cls, link: Link) -> Self:
        """All but the polling period, of which `Polling` keeps track."""
        rates, coord_set = map(link.get, ("TELESCOPE_TRACK_RATE", "ON_COORD_SET"))
        return cls(
            rates["TRACK_RATE_RA"] if rates else SIDEREAL_ARCSEC_S,
            rates["TRACK_RATE_DE"] if rates else 0.0,
            on_coord_set=(coord_set and coord_set.on) or "",
        )

    @classmethod
    def from_text(cls, text: str) -> Self:
        """The defaults if it makes no sense, since the mount must be stopped all the same."""
        words = text.split()
        try:
            ra_rate, dec_rate, poll_ms = numbers = list(map(float, words[:3]))
        except ValueError:
            return cls()
        return cls(ra_rate, dec_rate, poll_ms, "".join(words[3:4])) if all(map(math.isfinite, numbers)) else cls()

    def to_text(self) -> str:
        return " ".join(map(str, self)).strip()

    @property
    def rates(self) -> dict[str, float]:
        return {"TRACK_RATE_RA": self.ra_rate, "TRACK_RATE_DE": self.dec_rate}
