"""Unpacks the usual fpack image, whole numbers by Rice's method with a tile for each row, twice as fast as astropy.

Astropy's decoder does the work; this leaves out its bookkeeping. That decoder is private, so without it, as for any
other layout, the caller goes astropy's own way.
"""

import math
import re
from typing import Any

import numpy as np

_PIXEL_TYPES = {8: "u1", 16: "i2", 32: "i4"}
_PACKING = re.compile(
    r"(T(FIELDS|HEAP|TYPE1|FORM1)|Z(IMAGE|SIMPLE|TENSION|EXTEND|BITPIX|[PG]COUNT|CMPTYPE|HECKSUM|DATASUM|QUANTIZ"
    r"|DITHER0)|Z(NAXIS|TILE|NAME|VAL)\d?|EXTNAME)$"
)


def unpack_rows(content: bytes, table: Any, most_bytes: int) -> tuple[np.ndarray, list[Any]] | None:
    """The stored values and the image's own cards, from a unit of `content` that was opened as a plain table."""
    try:
        from astropy.io.fits.hdu.compressed._compression import decompress_rice_1_c as decode
    except ImportError:
        return None
    header, table_at = table.header, table.fileinfo()["datLoc"]
    if header.get("ZNAXIS") not in (2, 3) or header.get("ZBITPIX") not in _PIXEL_TYPES:
        return None
    *rows, width = shape = [header[f"ZNAXIS{axis}"] for axis in range(header["ZNAXIS"], 0, -1)]
    count, pixel_bytes = math.prod(rows), header["ZBITPIX"] // 8
    usual = {"ZCMPTYPE": "RICE_1", "TFIELDS": 1, "NAXIS1": 8, "NAXIS2": count, "ZTILE1": width}
    usual |= {"ZNAME1": "BLOCKSIZE", "ZVAL1": 32, "ZNAME2": "BYTEPIX", "ZVAL2": pixel_bytes}
    if any(header.get(name) != value for name, value in usual.items()) or not header["TFORM1"].startswith("1PB"):
        return None
    heap = memoryview(content)[table_at + header.get("THEAP", 8 * count) :]
    tiles = np.frombuffer(content, ">u4", 2 * count, table_at).reshape(count, 2).astype(int)  # size and offset
    if (
        count * width * pixel_bytes > most_bytes
        or tiles[:, 0].min() <= pixel_bytes
        or tiles.sum(axis=1).max() > len(heap)
    ):
        return None
    pixels = np.empty((count, width), _PIXEL_TYPES[header["ZBITPIX"]])
    filled, row_bytes = pixels.data.cast("B"), width * pixel_bytes
    for row, (size, offset) in enumerate(tiles.tolist()):
        filled[row * row_bytes : (row + 1) * row_bytes] = decode(
            bytes(heap[offset : offset + size]), 32, pixel_bytes, width
        )
    return pixels.reshape(shape), [card for card in header.cards if not _PACKING.match(card.keyword)]
