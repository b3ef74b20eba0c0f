"""From the time on a local clock to the instant, across the changes of that clock."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from dispatch.arrays import Bools, Ints
from dispatch.tables.spellings import DAY
from dispatch.tables.stamps import UNKNOWN, Stamps

_EPOCH = dt.datetime(1970, 1, 1)
_LAST = int((dt.datetime(dt.MAXYEAR, 12, 31) - _EPOCH).total_seconds())


@dataclass(frozen=True)
class Readings:
    """Each stamp as an instant, by the offset before a change of the clock and by that after it."""

    before: Ints
    after: Ints

    @property
    def skipped(self) -> Bools:
        """Times that the clock jumps over."""
        return self.before > self.after

    @property
    def repeated(self) -> Bools:
        """Times that the clock shows twice."""
        return self.before < self.after


def read_in_zone(stamps: Stamps, zone: dt.tzinfo) -> Readings:
    """Convert stamps to instants by their own offsets, or else by the zone. Unknown ones stay."""
    local = stamps.known & (stamps.offset == UNKNOWN)
    offsets = np.tile(np.where(stamps.offset == UNKNOWN, 0, stamps.offset), (2, 1))
    if local.any():
        offsets[:, local] = _offsets(stamps.wall[local], zone)
    return Readings(stamps.wall - offsets[0], stamps.wall - offsets[1])


def in_sequence(readings: Readings) -> Ints:
    """Choose one instant for each row. In an hour that repeats, the order of rows decides."""
    instants = readings.before.copy()
    repeated = np.flatnonzero(readings.repeated)
    if not len(repeated):
        return instants
    turns = np.sign(np.diff(instants))
    if 2 * turns.sum() < -np.count_nonzero(turns):  # newest first
        repeated = repeated[::-1]
    nights = readings.after[repeated] // (7 * DAY)
    for night in np.unique(nights):
        rows = repeated[nights == night]
        second = rows[_is_second_pass(instants[rows])]
        instants[second] = readings.after[second]
    return instants


def _is_second_pass(times: Ints) -> Bools:
    turns = np.flatnonzero(np.diff(times) <= 0)
    if len(turns) == 1:  # also right if a row is missing from either pass
        return np.arange(len(times)) > int(turns[0])
    order = np.argsort(times, kind="stable")
    first, after = (times[order].searchsorted(times, side) for side in ("left", "right"))
    return np.asarray(2 * np.argsort(order) >= first + after)


def _offsets(wall: Ints, zone: dt.tzinfo) -> Ints:
    """Both UTC offsets of each stamp. For speed, a day with no clock change is looked up once."""
    days, which = np.unique(wall // DAY, return_inverse=True)
    opening, closing = _utc_offsets(days * DAY, zone, 0), _utc_offsets((days + 1) * DAY, zone, 1)
    offsets = np.tile(opening[which], (2, 1))
    changing = (opening != closing)[which]
    for fold in (0, 1):
        offsets[fold, changing] = _utc_offsets(wall[changing], zone, fold)
    return offsets


def _utc_offsets(wall: Ints, zone: dt.tzinfo, fold: int) -> Ints:
    times = (_EPOCH + dt.timedelta(seconds=at) for at in np.minimum(wall, _LAST).tolist())
    offsets = (zone.utcoffset(time.replace(fold=fold)) or dt.timedelta() for time in times)
    return np.array([offset.total_seconds() for offset in offsets], dtype=np.int64)
