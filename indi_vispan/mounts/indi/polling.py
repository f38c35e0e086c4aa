"""Has an INDI mount report its position often for as long as the follower is armed."""

from .link import Link, Ping

# At the usual period of 1000 ms, a mount that runs away would be seen too late.
_SHORTEST_MS, _LONGEST_MS = 50.0, 250.0
_BETWEEN_POLLS_DEG = 0.75  # at its full speed


class Polling:
    """`own_ms` is the user's POLLING_PERIOD, and `resting_ms` is ours between legs. Both are 0 if there is none."""

    def __init__(self, link: Link, ping: Ping) -> None:
        self._link, self._ping = link, ping
        self.own_ms = self.resting_ms = self._shown_ms()
        self.quick_from_s = 0.0  # when the last period that was asked for takes effect

    def _shown_ms(self) -> float:
        period = self._link.get("POLLING_PERIOD")
        return period.values.get("PERIOD_MS", 0.0) if period else 0.0

    def watch(self, slew_deg_s: float) -> None:
        """Call between legs, when the driver has answered. Any period but ours is then one that the user has set."""
        if period := self._link.get("POLLING_PERIOD"):
            if self._shown_ms() != self.resting_ms:
                self.own_ms = self._shown_ms()
            wanted_ms = min(round(1000 * _BETWEEN_POLLS_DEG / slew_deg_s), _LONGEST_MS)
            least_ms = period.ranges.get("PERIOD_MS", (0.0, 0.0))[0]
            self.resting_ms = min(self.own_ms, max(wanted_ms, least_ms, _SHORTEST_MS))

    def ask(self, now_s: float, polled_s: float, period_ms: float) -> None:
        """The poll that is timed already, after the one at `polled_s`, comes first."""
        if min(period_ms, self.resting_ms) < (shown_ms := self._shown_ms()):
            self.quick_from_s = max(self.quick_from_s, polled_s + shown_ms / 1000)
        self.change(now_s, period_ms)

    def change(self, now_s: float, period_ms: float) -> None:
        """Never slower than at rest."""
        self._ping.ask(now_s, min(period_ms, self.resting_ms))

    def put_back(self, now_s: float) -> None:
        if self.resting_ms != self.own_ms:
            self.resting_ms = self.own_ms
            self._ping.ask(now_s, self.own_ms)
