"""The interfaces of a protocol (`Mount`) and of a method of following (`Method`)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

from numpy.typing import ArrayLike

from ..arrays import Floats
from .geometry import ALTAZ, FORK, GERMAN, Geometry
from .settings import MountSettings
from .sky import Sky

ARRIVED_DEG = 1.0
STOPPED_SHORT_DEG = 3.0
STOPPED, LEFT_ALONE = "has now been stopped", "is no longer moving on our orders, and was left alone"


class Halt(Exception):
    """Stop the mount and disarm. The message says why."""


class MethodRefused(Halt):
    """The mount does not do what its properties promise. Another method may still work."""


class NoLeg(Exception):
    """Nothing more of this pass can be followed, though the next may be. The message says why."""


class Pose(NamedTuple):
    time_s: float
    axes: Floats
    direction: Floats
    measured: bool = True  # False if extrapolated: a mount sends no positions while RA and Dec stay the same


@dataclass(frozen=True)
class Aim:
    """Where the axes should be from `start_s` on. The way is known to be clear up to `until_s`."""

    axes: Callable[[ArrayLike], Floats]
    start_s: float
    until_s: float
    check_goto: Callable[[Floats], None] = lambda _: None  # ends the leg if a goto there would cross a limit


class Needs(NamedTuple):
    """What a pass requires of a method."""

    tle: str = ""  # empty for an ephemeris, and in a replay
    nudged: bool = False
    end_s: float = 0.0


MountAddress = Mapping[str, str]
"""Where a mount is found, by the members of FOLLOWER_REPORT."""


class Mount(ABC):
    """A mount behind one protocol."""

    address_ports: ClassVar[Mapping[str, int]]  # its address's members, the required one first; 0 if not a host
    unnamed: ClassVar[str]  # the message when the required member is empty
    name: str
    geometry: Geometry
    pose: Pose
    track_mode = restore = ""  # to put back should the follower die: the tracking mode, and its other settings
    last_goto = ""  # by which `settle` tells our motion from someone else's
    remarks, answer_s = (
        "",
        math.inf,
    )  # for the mount check: what we know of its driver, and that driver's quickest answer
    flicker_deg = 0.0  # how far its readings may jump while it stands still
    unseen_hands = ""  # for a message, if it cannot tell when someone else moves it
    runs_away = False  # set before a stop, which then uses every means
    _goal: Floats | None = None
    other_geometries: tuple[str, ...] = ()  # what else it may be, if `geometry` is only assumed

    @classmethod
    @abstractmethod
    def open(cls, address: MountAddress, network: Any, sky: Sky, settings: MountSettings) -> Self:
        """`network` is an ExitStack that also makes INDI links. Raises Halt if the mount cannot be taken over."""

    @classmethod
    @abstractmethod
    def rescue(cls, address: MountAddress, network: Any, track_mode: str) -> None:
        """Stop a mount that a dead follower has left moving. Raises Halt unless the stop is confirmed."""

    @classmethod
    def settle(cls, report: Mapping[str, str], network: Any, pause: Callable[[], None]) -> str:
        """Send a stop that is still owed, unless the mount has changed hands. Returns STOPPED or LEFT_ALONE.

        `report` is the follower's last. It may wait, by calling `pause`, or raise Halt to be called again.
        """
        cls.rescue(report, network, report.get("TRACK_MODE", ""))
        return STOPPED

    @property
    @abstractmethod
    def busy(self) -> bool:
        """Whether our last goto or stop is still under way."""

    @property
    def goal(self) -> Floats | None:
        """The axes of the goto under way."""
        return self._goal

    @property
    def shows_its_axes(self) -> bool:
        """Whether `pose.axes` are surely the angles of its real axes."""
        return True

    def prepare(self, now_s: float, poll_ms: float) -> bool:
        """Call before a leg's first goto until it is true. The mount then reports this often until it is stopped."""
        return True

    @abstractmethod
    def update(self, now_s: float, settings: MountSettings) -> None:
        """Bring `pose` and `busy` up to date. Raises Halt if there is no position, or a goto has ended elsewhere."""

    def interference(self) -> str:
        """What someone else has done to the mount, if anything."""
        return ""

    def fault(self, now_s: float) -> str:
        """How the mount is failing, if it is."""
        return ""

    def clock_fault(self) -> str:
        """How the mount's own clock is wrong, if it is known to be."""
        return ""

    @abstractmethod
    def stop(self, now_s: float) -> None:
        """End all motion that is ours, and put back what we changed. Never raises."""

    @abstractmethod
    def confirm_stop(self, now_s: float) -> bool:
        """Whether the mount has been seen to stop. Repeats the order when that may help. Never raises."""

    def release(self) -> None:
        """The follower is disarming. `confirm_stop` then puts back what was changed to watch the mount at rest."""
        return

    def narrow(self, settings: MountSettings) -> MountSettings:
        """The settings, within whatever limits the mount itself declares."""
        return settings


M = TypeVar("M", bound=Mount)


class Method(ABC, Generic[M]):
    """One way of following a satellite. An instance serves one leg of a pass."""

    name: ClassVar[str]  # in MOUNT_METHOD
    label: str
    slews_as = ""  # the method that stands in for this one when there is only a goto to do
    geometries: tuple[str, ...] = (GERMAN, FORK, ALTAZ)  # on any other it is the last choice
    uses_elements = False  # the mount computes the path itself, so it needs a TLE and cannot be nudged
    preparation_s = 0.0  # between arriving and being able to follow
    max_rate_deg_s: float | Floats = math.inf  # of both axes, or of each
    by_gotos = False  # if so, a German mount picks its pier side again at each goto
    waits_on_the_stars = False  # tracks the stars, rather than standing still, until the satellite comes
    lost_deg = 5.0
    poll_ms = 250.0
    prepared = True  # False while it learns how the mount moves
    learnt, delay_s = "", 0.0  # for the mount check: how the mount answers to rates, and how soon
    runaway = lag = ""  # how the measured motion exceeds the commanded, and how it falls short; see `Reckoning`
    look_ahead_s = 20.0  # how much of the track is checked against the limits
    warning = ""  # for the user, when this method is to track
    holds = True  # False while the satellite only crosses the field
    crossing_s: float | None = None  # when it will next cross the middle, if that is known

    def __init__(self, mount: M, settings: MountSettings, needs: Needs) -> None:
        self._mount, self._settings, self._needs = mount, settings, needs

    @classmethod
    def offered_by(cls, mount: M, settings: MountSettings) -> bool:
        return True

    @abstractmethod
    def goto(self, now_s: float, axes: Floats, when_s: float) -> None:
        """Slew so as to be at these axes at `when_s`."""

    def compare(self, pose: Pose) -> None:
        """Called with each new pose before the safety rules, to bring `runaway` and `lag` up to date."""
        return

    @abstractmethod
    def follow(self, now_s: float, aim: Aim) -> None:
        """Called often, from the arrival at the start of the leg to its end."""
