"""One INDI camera, by its standard properties: exposures, its video recorder, and whether someone else is using it.

A server sends every BLOB to KStars too, which opens a viewer for it. So a camera that can is told to save each frame
into a folder of ours instead. One that cannot, or that runs on another computer, sends BLOBs.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from ..errors import InputError
from ..mounts.indi.link import Link, has_member, is_on, state_of, updates_of
from .frames import MAX_FRAME_BYTES, Request
from .loan import Loan
from .recording import require_room

EXPOSURE, _SECONDS, IMAGE, RECORDER = "CCD_EXPOSURE", "CCD_EXPOSURE_VALUE", "CCD1", "RECORD_STREAM"
_SAVED = "CCD_FILE_PATH"
_PREFIX = "frame_"
_NEEDED = {"CCD_TRANSFER_FORMAT": "FORMAT_FITS", "CCD_FRAME_TYPE": "FRAME_LIGHT", "CCD_FAST_TOGGLE": "INDI_DISABLED"}
_QUIET_S = 10.0  # after someone else's exposure, since Ekos pauses between the frames of a sequence
_DEFINED_S = 0.5  # for a camera that has just been connected to define all its properties
_BUSY_COMPUTER_S = 3.0  # before we take it that a camera cannot save into our folder
_DOWNLOAD_S = 30.0
_LAST_WORD_S = 2.0  # for which a camera may still report on what we asked of it


class CameraLink(Link, Protocol):
    @property
    def is_local(self) -> bool:
        """Whether its server is on this computer."""

    def receive_blobs(self, wanted: bool) -> None: ...


@dataclass
class _Pending:
    exposure_s: float
    sent_s: float
    updates: dict[str, int]
    finished_s: float = math.inf


class Camera:
    """Times are on the system clock. Nothing here waits."""

    def __init__(self, link: CameraLink, spool: Path) -> None:
        self.link = link
        self.filming = False
        self.started_s = -math.inf  # the last exposure or video
        self._spool, self._loan = spool, Loan(link, spool / "settings.json")
        self._held = self._spooling = self._spool_works = False
        self._may_spool = True
        self._pending: _Pending | None = None
        self._ours_s = self._theirs_s = self._returned_s = -math.inf
        self._connected_s = math.inf
        self._updates: int | None = None
        self._abandoned = False

    def obstacle(self, now_s: float) -> str:
        """Why it cannot be used now, or nothing. Call it often: it watches for other users, and yields to them."""
        link = self.link
        if not (is_on(link, "CONNECTION", "CONNECT") and has_member(link, EXPOSURE, _SECONDS)):
            self._held, self._pending, self.filming, self._updates = False, None, False, None
            self._connected_s = math.inf
            return f"the camera {link.name} is not connected"
        self._connected_s = min(self._connected_s, now_s)
        if self._in_other_hands(now_s):
            self._theirs_s, self._pending = now_s, None
            self.release(now_s)
        if self._loan and not self._held and self.is_idle(now_s):
            self._give_back(now_s)
        return f"someone else is using the camera {link.name}" if abs(now_s - self._theirs_s) < _QUIET_S else ""

    def _in_other_hands(self, now_s: float) -> bool:
        link, exposure = self.link, self.link.get(EXPOSURE)
        before, self._updates = self._updates, updates_of(link, EXPOSURE)
        news, busy = before not in (None, self._updates), bool(exposure and exposure.state == "Busy")
        if self._held and self._loan.overruled:
            return True
        if self._pending:
            ours_s = self._pending.exposure_s
            return bool(exposure and busy and self._has_updated(EXPOSURE) and exposure[_SECONDS] > 1.1 * ours_s + 0.1)
        if self.filming or now_s - self._ours_s < _LAST_WORD_S:
            return False
        streaming = is_on(link, "CCD_VIDEO_STREAM", "STREAM_ON") or state_of(link, RECORDER) == "Busy"
        return news or (busy and not self._abandoned) or streaming

    @property
    def is_exposing(self) -> bool:
        return self._pending is not None

    @property
    def is_released(self) -> bool:
        return not (self._held or self.filming)

    def is_idle(self, now_s: float) -> bool:
        """A driver sends the frame first, and only then says that it has finished."""
        finishing = state_of(self.link, EXPOSURE) == "Busy" and now_s - self._ours_s < _LAST_WORD_S / 4
        returning = self._loan.is_returning and 0 <= now_s - self._returned_s < _LAST_WORD_S
        complete = self.link.get("UPLOAD_SETTINGS") or not self.link.is_local
        defining = now_s < self._connected_s + (_DEFINED_S if complete else _BUSY_COMPUTER_S)
        return not (self._pending or self.filming or finishing or returning or defining)

    def expose(self, now_s: float, exposure_s: float) -> None:
        if not self._held:
            self._borrow()
        vector = self.link.get(EXPOSURE)
        least_s, most_s = vector.ranges[_SECONDS] if vector else (0, 0)
        exposure_s = min(max(exposure_s, least_s), most_s) if least_s < most_s else exposure_s
        updates = {name: updates_of(self.link, name) for name in (EXPOSURE, IMAGE, _SAVED)}
        self._pending, self.started_s, self._abandoned = _Pending(exposure_s, now_s, updates), now_s, False
        self.link.send(EXPOSURE, {_SECONDS: exposure_s})

    def _borrow(self) -> None:
        self._held, self._spooling = True, False
        with suppress(OSError):
            self._spool.mkdir(parents=True, exist_ok=True)
            self._take_spooled()
            self._spooling = self._may_spool and self.link.is_local and bool(self.link.get("UPLOAD_SETTINGS"))
        for name, member in _NEEDED.items():
            self._loan.change(name, {member: True})
        if self._spooling:
            self._loan.change("UPLOAD_SETTINGS", {"UPLOAD_DIR": str(self._spool), "UPLOAD_PREFIX": _PREFIX + "XXX"})
        self._loan.change("UPLOAD_MODE", {"UPLOAD_LOCAL" if self._spooling else "UPLOAD_CLIENT": True})
        self.link.receive_blobs(True)

    def collect(self, now_s: float) -> tuple[bytes, Request] | None:
        """The frame, once it has come. Raises InputError if it will not."""
        pending = self._pending
        if pending is None:
            return None
        state = state_of(self.link, EXPOSURE) if self._has_updated(EXPOSURE) else "Busy"
        if state != "Busy":
            pending.finished_s = min(pending.finished_s, now_s)
        image, saved = self.link.get(IMAGE), self._has_updated(_SAVED)
        content = next(iter(image.values.values()), b"") if image and self._has_updated(IMAGE) else b""
        if saved and self._spooling and not content:
            content = self._take_spooled()
            self._spool_works |= bool(content)
        if content:
            self._pending, self._ours_s = None, now_s
            return content, Request(pending.exposure_s, pending.sent_s, now_s)
        unsaved = saved or state == "Alert" or now_s > pending.finished_s + _BUSY_COMPUTER_S
        if self._spooling and not self._spool_works and unsaved:
            self._pending, self._ours_s, self._may_spool, self._spooling = None, now_s, False, False
            self._loan.change("UPLOAD_MODE", {"UPLOAD_CLIENT": True})
        elif state == "Alert" or not -1 < now_s - pending.sent_s < pending.exposure_s + _DOWNLOAD_S:
            self._abort(now_s)
            raise InputError("the exposure failed" if state == "Alert" else f"no frame came for {_DOWNLOAD_S:.0f} s")
        return None

    def _has_updated(self, name: str) -> bool:
        return bool(self._pending and updates_of(self.link, name) > self._pending.updates[name])

    def _take_spooled(self) -> bytes:
        content = b""
        with suppress(OSError):
            for path in sorted(self._spool.glob(_PREFIX + "*")):
                with path.open("rb") as file:
                    content = file.read(min(path.stat().st_size, MAX_FRAME_BYTES + 1))
                path.unlink()
        return content

    def _abort(self, now_s: float) -> None:
        self.link.send("CCD_ABORT_EXPOSURE", {"ABORT": True})
        self._pending, self._ours_s, self._abandoned = None, now_s, True

    def film(self, now_s: float, keep_free_gb: float) -> None:
        """Starts the driver's own recorder, and keeps an eye on it. Raises InputError if it does not run."""
        if not has_member(self.link, RECORDER, "RECORD_ON"):
            raise InputError(f"the driver of {self.link.name} has no video recorder")
        if self.link.is_local and (place := self.link.get("RECORD_FILE")):
            require_room(Path(place.values.get("RECORD_FILE_DIR", "")), keep_free_gb)
        if not self.filming:
            self.release(now_s)
            self.filming, self.started_s = True, now_s
            self.link.send(RECORDER, {"RECORD_ON": True})
        elif now_s > self.started_s + 2 * _LAST_WORD_S and not is_on(self.link, RECORDER, "RECORD_ON"):
            raise InputError(f"the video recorder of {self.link.name} did not start, or was stopped")

    def release(self, now_s: float) -> None:
        """Ends what we began, and puts the settings back. Call it until `is_released`.

        An aborted exposure may still deliver its frame, which must go to our folder and not to everyone.
        """
        if self._pending:
            self._abort(now_s)
        if self.filming:
            self.link.send(RECORDER, {"RECORD_OFF": True})
            self.filming, self._ours_s = False, now_s
        if self._held and not (self._abandoned and 0 <= now_s - self._ours_s < _LAST_WORD_S / 2):
            self._take_spooled()
            self._held = False
            self._give_back(now_s)
            self.link.receive_blobs(False)

    def _give_back(self, now_s: float) -> None:
        self._loan.give_back()
        self._returned_s = now_s
