import io
import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from astropy.io import fits

from indi_vispan import InputError
from indi_vispan.camera import frames
from indi_vispan.camera.frames import Request, read_frame
from indi_vispan.camera.recording import Recording
from indi_vispan.camera.sources import SourceFinder
from tests.support.model_camera import camera_pass
from tests.support.passes import make_tle
from tests.support.rig import MIDNIGHT_S, SITE
from tests.support.star_field import Optics, encode

REQUEST = Request(0.1, MIDNIGHT_S, MIDNIGHT_S + 1)
SMALL = Optics(width=64, height=48)


def spot(x, y, shape=(48, 64), electrons=3000, sigma=1.5):
    rows, columns = np.indices(shape)
    light = electrons / (2 * np.pi * sigma**2) * np.exp(-((columns - x) ** 2 + (rows - y) ** 2) / (2 * sigma**2))
    return light + np.random.default_rng(1).normal(0, 3, shape)


def with_header(data=None, **cards):
    file = io.BytesIO()
    header = fits.Header({name.replace("_", "-"): value for name, value in cards.items()})
    fits.PrimaryHDU(np.zeros((20, 20), "int16") if data is None else data, header).writeto(file)
    return file.getvalue()


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("colour", ["", "mosaic", "planes"])
@pytest.mark.parametrize("bits", [8, 16])
def test_every_kind_of_frame_is_measured_and_kept_unchanged(tmp_path, bits, colour, compressed):
    optics = replace(SMALL, bits=bits, colour=colour, compressed=compressed)
    content = encode(spot(41.3, 10.6), optics, MIDNIGHT_S + 0.02, 0.1)
    frame = read_frame(content, REQUEST)
    sources = SourceFinder().find(frame)
    assert sources.places[0] / sources.pixel.real == pytest.approx(complex(41.3 - 31.5, 10.6 - 23.5), abs=0.3)

    target = camera_pass(make_tle(SITE, MIDNIGHT_S, 90, 50, 0), SITE, MIDNIGHT_S, MIDNIGHT_S + 10)
    Recording(tmp_path, target).save(frame, target, 0)
    (path,) = tmp_path.glob("20250320T000000Z_90001_MADE/*")
    assert path.name == "20250320T000000.020Z.fits"
    with fits.open(path) as kept:
        kept.verify("exception")
        assert np.array_equal(kept[0].data, fits.getdata(io.BytesIO(content)))
        assert kept[0].header["INSTRUME"] == "Test Camera"


@pytest.mark.parametrize("pixel_type", ["uint8", "int16", "uint16", "int32"])
@pytest.mark.parametrize("tile", [None, (16, 16)])
def test_a_packed_frame_gives_the_pixels_and_cards_that_went_in(monkeypatch, pixel_type, tile):
    limits, file = np.iinfo(pixel_type), io.BytesIO()
    pixels = np.random.default_rng(1).integers(limits.min, limits.max, (48, 70), pixel_type, endpoint=True)
    pixels[10:20] = 7  # Rice's method has special codes for flat rows and for noise
    packed = fits.CompImageHDU(pixels, fits.Header({"ZEROPT": 21.5, "TELESCOP": "T"}), tile_shape=tile)
    fits.HDUList([fits.PrimaryHDU(), packed]).writeto(file)
    if tile is None:  # the usual layout must take the quick way
        monkeypatch.delattr(fits.CompImageHDU, "data")
    frame = read_frame(file.getvalue(), REQUEST)
    assert np.array_equal(frame.data.astype(int) + frame.header.get("BZERO", 0), pixels)
    assert [name for name in frame.header if name[0] in "TZ"] == ["ZEROPT", "TELESCOP"]


def test_large_frames_and_unequal_binning_keep_their_geometry():
    pixels = spot(1500.2, 100.7, (600, 1600), sigma=2).astype("float32")
    pixels[5, 5] = np.nan
    sources = SourceFinder().find(read_frame(with_header(pixels, XBINNING=1, YBINNING=2), REQUEST))
    assert sources.places[0] / sources.pixel.real == pytest.approx(complex(700.7, 2 * -198.8), abs=0.3)


@pytest.mark.parametrize(
    ("cards", "after_s"),
    [
        ({"DATE_OBS": "2025-03-20T00:00:00.250"}, 0.25),
        ({"DATE_OBS": "2025-03-20T00:00:00.250Z"}, 0.25),
        ({"DATE_OBS": "2025-03-20T02:00:00.250+02:00"}, 0.25),
        ({"DATE_OBS": "2025-03-20", "TIME_OBS": "00:00:00.250"}, 0.25),
        ({"DATE_AVG": "2025-03-20T00:00:00.300", "DATE_OBS": "2025-03-20T00:00:00.001"}, 0.25),
        ({"DATE_OBS": "2025-03-20T00:00:00"}, 0),
        ({"DATE_OBS": "2025-03-20T02:00:00.250"}, 0),  # local time
        ({"DATE_OBS": "2025-03-19T23:59:59.000"}, 0),  # a slow clock
        ({"DATE_OBS": 7, "EXPTIME": "long"}, 0),
        ({"EXPTIME": 100}, 0),  # milliseconds
        ({}, 0),
    ],
)
def test_the_headers_time_is_believed_only_if_it_can_be_right(cards, after_s):
    frame = read_frame(with_header(**cards), REQUEST)
    assert (frame.start_s - MIDNIGHT_S, frame.exposure_s) == pytest.approx((after_s, 0.1), abs=1e-6)


def test_what_is_no_frame_is_refused_with_the_reason(monkeypatch):
    whole = encode(spot(9, 9), SMALL, MIDNIGHT_S, 0.1)
    spectrum = with_header(np.zeros(500, "int16"))
    for content, words in [(b"\xff\xd8JFIF", "not FITS"), (whole[:4000], "damaged"), (spectrum, "500, is not")]:
        with pytest.raises(InputError, match=words):
            read_frame(content, REQUEST)
    packed = encode(np.zeros((300, 300)), replace(SMALL, compressed=True), MIDNIGHT_S, 0.1)
    monkeypatch.setattr(frames, "MAX_FRAME_BYTES", 100_000)
    for content, words in [(whole * 20, "larger than"), (packed, "unpacks to more than")]:
        with pytest.raises(InputError, match=words):
            read_frame(content, REQUEST)


@pytest.mark.parametrize("compressed", [False, True])
def test_a_damaged_frame_is_refused_or_used_and_nothing_else(tmp_path, compressed):
    whole, chance = encode(spot(9, 9), replace(SMALL, compressed=compressed), MIDNIGHT_S, 0.1), random.Random(1)
    target = camera_pass(make_tle(SITE, MIDNIGHT_S, 90, 50, 0), SITE, MIDNIGHT_S, MIDNIGHT_S + 10)
    recording, refused = Recording(tmp_path, target), 0
    for _ in range(80):
        content = bytearray(whole)
        for _ in range(3):
            content[2880 * compressed + 80 * chance.randrange(20) + chance.randrange(30)] = chance.choice(
                b"0.-'9 T\xe9"
            )
        try:
            frame = read_frame(bytes(content), REQUEST)
        except InputError:
            refused += 1
        else:
            SourceFinder().find(frame)
            recording.save(frame, target, 0)
    assert refused > 0 and recording.count > 0


@pytest.mark.parametrize("packing", ["RICE_1", "GZIP_2", None])
def test_damaged_pixels_are_refused_or_used_and_nothing_else(packing):
    """Among floats the damage makes NaNs and infinities."""
    pixels, file, chance, used = spot(9, 9) + 500, io.BytesIO(), random.Random(1), 0
    packed = packing and [fits.PrimaryHDU(), fits.CompImageHDU(pixels.astype("int32"), compression_type=packing)]
    fits.HDUList(packed or [fits.PrimaryHDU(pixels.astype("float32"))]).writeto(file)
    for _ in range(25):
        content = bytearray(file.getvalue())
        for _ in range(chance.choice([1, 1, 50])):
            content[chance.randrange(2880 * (2 if packing else 1), len(content))] = chance.choice([0, 127, 255])
        with suppress(InputError):
            assert np.isfinite(SourceFinder().find(read_frame(bytes(content), REQUEST)).places).all()
            used += 1
    assert used > 0
