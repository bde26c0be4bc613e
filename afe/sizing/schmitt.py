"""A Schmitt trigger's equations, either way round."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TripPoints:
    """The input voltages at which the output changes, as the input rises and as it falls."""

    rising: float
    falling: float

    @property
    def threshold(self) -> float:
        return (self.rising + self.falling) / 2

    @property
    def hysteresis(self) -> float:
        return self.rising - self.falling


@dataclass(frozen=True)
class Trigger:
    """A comparator whose output swings from `low` to `high`, with `own` hysteresis built in.

    `ratio` is the resistance into the + pin over the feedback resistance. `level` is the voltage
    that the signal is compared with, unloaded.
    """

    inverting: bool
    low: float
    high: float
    own: float = 0.0

    def trip_points(self, ratio: float, level: float) -> TripPoints:
        if self.inverting:
            return TripPoints(
                (level + ratio * self.high) / (1 + ratio) + self.own / 2,
                (level + ratio * self.low) / (1 + ratio) - self.own / 2,
            )
        return TripPoints(
            (level + self.own / 2) * (1 + ratio) - ratio * self.low,
            (level - self.own / 2) * (1 + ratio) - ratio * self.high,
        )

    def ratio_for(self, hysteresis: float) -> float:
        added, swing = hysteresis - self.own, self.high - self.low
        return added / (swing - added) if self.inverting else added / (swing + self.own)

    def level_for(self, threshold: float, ratio: float) -> float:
        middle = (self.high + self.low) / 2
        if self.inverting:
            return threshold * (1 + ratio) - ratio * middle
        return (threshold + ratio * middle) / (1 + ratio)

    def offset_gain(self, ratio: float) -> float:
        """How far both trip points move for each volt of the comparator's offset."""
        return 1.0 if self.inverting else 1 + ratio
