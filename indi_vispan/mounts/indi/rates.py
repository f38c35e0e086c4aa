"""Tracking by custom rates: learns how the axes answer to them, then follows in closed loop."""

import numpy as np

from ..base import Aim, Halt, Needs, Pose
from ..geometry import ALTAZ
from ..settings import MountSettings
from ..sky import SIDEREAL_ARCSEC_S
from .calibration import PROBE_ARCSEC_S, Calibration, Response
from .controller import RateController
from .drive import RateDrive, top_rates_arcsec_s
from .link import has_member
from .mount import SILENCE_S, IndiMethod, IndiMount
from .reckoning import Reckoning
from .stop import ABORT, TRACK_MODE, TRACK_RATE, TRACK_STATE, polling_period_s

_LONGEST_PERIOD_S = 0.5


class RateTracking(IndiMethod):
    name, label = "RATES", "custom rates"
    preparation_s = 3.0
    lost_deg = 3.0
    prepared = False
    stepped = False  # the drivers that it is for: see DriverFacts.stepped_rates

    def __init__(self, mount: IndiMount, settings: MountSettings, needs: Needs) -> None:
        super().__init__(mount, settings, needs)
        self._response: Response | None = None
        self.max_rate_deg_s = np.minimum(self.max_rate_deg_s, top_rates_arcsec_s(mount.link) / 3600)
        self._tops_deg_s = np.minimum(settings.slew_rate_deg_s, self.max_rate_deg_s)
        self.preparation_s = max(self.preparation_s, mount.learning_s)
        self._calibration: Calibration | None = None
        self._reading = mount.pose

    @classmethod
    def offered_by(cls, mount: IndiMount, settings: MountSettings) -> bool:
        link, facts = mount.link, mount.facts
        wanted = mount.geometry.kind != ALTAZ or settings.method == cls.name
        custom = has_member(link, TRACK_MODE, "TRACK_CUSTOM") and link.get(TRACK_RATE) and not facts.no_rates
        custom = custom and top_rates_arcsec_s(link).min() >= PROBE_ARCSEC_S
        stoppable = link.get(TRACK_STATE) or link.get(ABORT)
        return bool(wanted and custom and stoppable and mount.takes_gotos and facts.stepped_rates == cls.stepped)

    def compare(self, pose: Pose) -> None:
        if self._response and pose.measured and pose.time_s > self._reading.time_s:
            self._reckoning.compare(pose)
            self.runaway, self.lag = self._reckoning.runaway, self._reckoning.lag

    def follow(self, now_s: float, aim: Aim) -> None:
        mount = self._mount
        if self._calibration is None:
            self._drive, self._engaged_s = self._engage(now_s), now_s
            slowest_poll_s = max(polling_period_s(mount.link), mount.polling.own_ms / 1000)
            self._calibration = Calibration(self._drive, mount.pose, slowest_poll_s)
        self._drive.check()
        if self._response is None:
            response = self._calibration.step(now_s, mount.pose)
            mount.learning_s = (now_s - self._engaged_s) * (1.2 if response else 3)  # it may be cut short
            if response is None:
                return
            self.prepared, self._response, self._reckoning = True, response, Reckoning(now_s)
            self.learnt, self.delay_s = response.describe(), 0.0 if self.stepped else response.delay_s
            self._reckoning.command(now_s, response.speeds_deg_s(self._drive.rates_arcsec_s))
            self._controller = RateController(self._reckoning, self._settings.acceleration_deg_s2, self._tops_deg_s)
        if fresh := mount.pose.measured and mount.pose.time_s > self._reading.time_s:
            self._reading = mount.pose
        self._check_reports(now_s, self._response.report_period_s)
        self._steer(now_s, aim, self._response, fresh)

    def _engage(self, now_s: float) -> RateDrive:
        return RateDrive(self._mount.link, now_s)

    def _steer(self, now_s: float, aim: Aim, response: Response, fresh: bool) -> None:
        poll_s = response.report_period_s
        if fresh:
            self._controller.observe(self._reading.time_s, self._reading.axes)
        # Straight after a report, since a simulated mount applies a new rate from its last poll on.
        if fresh or now_s - self._reckoning.last[0] >= min(poll_s + 0.15, _LONGEST_PERIOD_S):
            speeds_deg_s = self._controller.command(now_s, aim, min(poll_s, _LONGEST_PERIOD_S))
            self._drive.send(response.rates_arcsec_s(speeds_deg_s))
            self._reckoning.command(now_s, speeds_deg_s)

    def _check_reports(self, now_s: float, poll_s: float) -> None:
        """Silence is normal only from a mount that keeps pace with the stars."""
        silent_s = now_s - self._reading.time_s
        if silent_s > 1 + 2 * poll_s:
            turned_arcsec = (self._reckoning.travel(now_s) - self._reckoning.travel(self._reading.time_s)) * 3600
            if np.abs(turned_arcsec - [SIDEREAL_ARCSEC_S * silent_s, 0]).max() > 30:
                self.lag = f"the mount has not reported its position for {silent_s:.0f} s"
                if silent_s > SILENCE_S + 2 * poll_s:
                    raise Halt(self.lag)
