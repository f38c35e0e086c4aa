"""Reads a camera's FITS file, and decides when it was exposed."""

import io
import math
import warnings
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np
from astropy.io import fits

from ..errors import InputError
from .rice import unpack_rows

MAX_FRAME_BYTES = 400_000_000
_FEWEST_PIXELS = 16  # along each side
_CLOCK_SLACK_S = 0.05


@dataclass(frozen=True)
class Request:
    """An exposure as we saw it from outside, on the system clock."""

    exposure_s: float
    sent_s: float
    received_s: float


@dataclass(frozen=True, eq=False)
class Frame:
    """`data` is as stored, without BZERO and BSCALE. A colour frame has its planes first."""

    data: np.ndarray
    header: Any
    start_s: float
    exposure_s: float

    @property
    def middle_s(self) -> float:
        return self.start_s + self.exposure_s / 2

    @property
    def is_mosaic(self) -> bool:
        return self.data.ndim == 2 and bool(self.header.get("BAYERPAT"))

    @property
    def aspect(self) -> float:
        """A pixel's height over its width."""
        for names in (("XBINNING", "YBINNING"), ("XPIXSZ", "YPIXSZ")):
            width, height = (_positive(self.header.get(name)) for name in names)
            if width and height and width != height and 1 / 8 <= height / width <= 8:
                return height / width
        return 1.0


def read_frame(content: bytes, request: Request) -> Frame:
    """Takes any pixel type, mono or colour, plain or compressed by fpack."""
    if len(content) > MAX_FRAME_BYTES:
        raise InputError(f"the frame is larger than {MAX_FRAME_BYTES // 1_000_000} MB; bin it, or take a part")
    if not content.startswith(b"SIMPLE"):
        raise InputError("the frame is not FITS; set the camera's transfer format to FITS")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            data, header = _picture(content)
    except InputError:
        raise
    except Exception as error:  # astropy has no one error for a damaged file
        raise InputError(f"the frame is damaged ({type(error).__name__})") from None
    stated_s = _positive(header.get("EXPTIME")) or _positive(header.get("EXPOSURE"))
    possible = stated_s and stated_s <= request.received_s - request.sent_s + _CLOCK_SLACK_S
    exposure_s = stated_s if possible else request.exposure_s
    return Frame(data, header, _start_s(header, request, exposure_s), exposure_s)


def _picture(content: bytes) -> tuple[np.ndarray, Any]:
    data, cards = _first_image(content, unpack=False) or _first_image(content, unpack=True) or (None, [])
    if data is None:
        raise InputError("the frame holds no image")
    if data.ndim == 3 and data.shape[2] <= 4:
        data = np.moveaxis(data, 2, 0)
    if data.ndim not in (2, 3) or min(data.shape[-2:]) < _FEWEST_PIXELS or data[..., 0, 0].size not in (1, 3, 4):
        raise InputError(f"the frame's size, {' × '.join(map(str, data.shape[::-1]))}, is not that of a picture")
    return data, fits.Header([card for card in cards if _is_readable(card)])


def _first_image(content: bytes, unpack: bool) -> tuple[np.ndarray, list[Any]] | None:
    """Unless astropy is to `unpack` it, a compressed image is read only if it is of the usual kind."""
    with fits.open(io.BytesIO(content), do_not_scale_image_data=True, disable_image_compression=not unpack) as units:
        for unit in units:
            if not unpack and unit.header.get("ZIMAGE"):
                return unpack_rows(content, unit, MAX_FRAME_BYTES)
            if unit.is_image and unit.header.get("NAXIS"):
                if math.prod(unit.shape) * abs(unit.header["BITPIX"]) // 8 > MAX_FRAME_BYTES:
                    raise InputError(f"the frame unpacks to more than {MAX_FRAME_BYTES // 1_000_000} MB")
                return unit.data, list(unit.header.cards)
    return None


def _is_readable(card: Any) -> bool:
    try:
        card.verify("silentfix+exception")
        return card.value is not None
    except (fits.VerifyError, ValueError):
        return False


def _positive(value: object) -> float:
    """The value if it is a number above 0, and else 0."""
    return float(value) if isinstance(value, int | float) and 0 < value < math.inf else 0.0


def _start_s(header: Any, request: Request, exposure_s: float) -> float:
    """The header's time if it has fractions of a second and fits between request and arrival, else the request's.

    So a camera with a wrong clock, local time or whole seconds does no harm.
    """
    date, clock = str(header.get("DATE-OBS", "")), header.get("TIME-OBS") or header.get("UT")
    stamps = [(header.get("DATE-BEG"), 0.0), (header.get("DATE-AVG"), 0.5), (date, 0.0), (f"{date}T{clock}", 0.0)]
    for stamp, part in stamps:
        try:
            moment = datetime.fromisoformat(str(stamp))
        except ValueError:
            continue
        start_s = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() - part * exposure_s
        fits_between = request.sent_s - _CLOCK_SLACK_S <= start_s <= request.received_s - exposure_s + _CLOCK_SLACK_S
        if "." in str(stamp) and fits_between:
            return start_s
    return request.sent_s
