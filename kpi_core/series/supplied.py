"""The series that the caller gives, as frames or as files."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from kpi_core.findings import Findings, InputError, listing
from kpi_core.model.arrays import ABSENT, Floats, Ints
from kpi_core.model.carriers import Carriers, Kind
from kpi_core.model.profiles import (
    OPTIMIZER_FLOW,
    Column,
    PriceProfile,
    Profile,
    Samples,
    StatedProfiles,
)
from kpi_core.series.budget import SampleBudget
from kpi_core.series.files.owners import Owners
from kpi_core.series.files.source import Source
from kpi_core.units import Dimension

if TYPE_CHECKING:
    from pandas import DataFrame, Index

IsWanted = Callable[[str], bool]
"""Whether the column with this name is needed."""

FrameColumns = Mapping[str, Callable[[IsWanted], Iterable[Column]]]
"""By asset id or port id. Most columns are a pipe's or a pressure, and are never made."""


def any_name(name: str) -> bool:
    return True


class _Times:
    """Most frames have the times of the one before them, which are then converted only once."""

    def __init__(self) -> None:
        self._last: tuple[Index, tuple[Ints, Ints | None]] | None = None

    def of(self, key: str, frame: "DataFrame") -> tuple[Ints, Ints | None]:
        index = frame.index
        if not (self._last and index.dtype == self._last[0].dtype and index.equals(self._last[0])):
            self._last = index, _times_in_order(key, frame)
        return self._last[1]


def by_owner(frames: Mapping[str, "DataFrame"]) -> FrameColumns:
    times = _Times()
    return {key: partial(frame_columns, key, frame, times=times) for key, frame in frames.items()}


def frame_columns(
    key: str, frame: "DataFrame", is_wanted: IsWanted = any_name, times: _Times | None = None
) -> Iterator[Column]:
    if getattr(frame, "ndim", 0) != 2:
        raise _unusable(key, "is no DataFrame. Give one with a column for each series")
    names = dict(enumerate(map(str, frame.columns.to_list())))
    yield from _columns(frame, times or _Times(), key, names, is_wanted)


def by_port(frame: "DataFrame") -> FrameColumns:
    """For the simulator's frame, which has a column for each (port id, property)."""
    names: dict[str, dict[int, str]] = defaultdict(dict)
    for position, label in enumerate(frame.columns.to_list()):
        if isinstance(label, tuple) and len(label) == 2:
            names[str(label[0])][position] = str(label[1])
    times = _Times()
    return {port: partial(_columns, frame, times, port, of_port) for port, of_port in names.items()}


def _columns(
    frame: "DataFrame", of_rows: _Times, key: str, names: Mapping[int, str], is_wanted: IsWanted
) -> Iterator[Column]:
    times, order = of_rows.of(key, frame)
    for position, name in names.items():
        if not is_wanted(name):
            continue
        try:
            values = _values(frame, position)
        except (TypeError, ValueError) as error:
            raise _unusable(key, f"has text in its column '{name}'. Give numbers") from error
        yield Column(key, name, None, Samples(times, values if order is None else values[order]))


def _values(frame: "DataFrame", position: int) -> Floats:
    # pandas' private way is twenty times as fast, so it is taken as long as it is there.
    if column_array := getattr(type(frame), "_get_column_array", None):
        values = column_array(frame, position)
        if isinstance(values, np.ndarray) and values.dtype == np.float64:
            return values
    return frame.iloc[:, position].to_numpy(dtype=np.float64, na_value=np.nan)


def _times_in_order(key: str, frame: "DataFrame") -> tuple[Ints, Ints | None]:
    if frame.index.inferred_type != "datetime64" or frame.index.hasnans:
        raise _unusable(key, "has no time on every row. Give it a DatetimeIndex")
    times = frame.index.to_numpy(dtype="datetime64[ms]").astype(np.int64)
    if (np.diff(times) > 0).all():
        # Rows that are in order are not copied.
        return times, None
    order = np.argsort(times, kind="stable")
    if (np.diff(times[order]) == 0).any():
        raise _unusable(key, "has a time twice. Keep one row for each time")
    return times[order], order


def _unusable(key: str, problem: str) -> InputError:
    return InputError("frame_unusable", f"The frame for '{key}' {problem}.", key)


FilePath = str | PathLike[str]

_USUAL_NAMES = {
    Kind.ELECTRICITY: ("electricity", "elektriciteit", "stroom", "strom", "day-ahead"),
    Kind.GAS: ("gas", "natural gas", "aardgas", "erdgas"),
}


def carrier_names(carriers: Carriers) -> list[tuple[str, str]]:
    """Ids and names. The only carrier of its kind also goes by the usual words for that kind."""
    pairs = [
        (subject.id or "", name)
        for subject, name in zip(carriers.subject, carriers.name, strict=True)
    ]
    taken = {text.casefold() for pair in pairs for text in pair}
    return pairs + [
        (pairs[only][0], name)
        for kind, names in _USUAL_NAMES.items()
        if (only := carriers.only_one_of(kind)) != ABSENT
        for name in names
        if name not in taken
    ]


class SuppliedSeries:
    def __init__(self) -> None:
        self._frames: FrameColumns = {}
        self._columns: dict[str, dict[str, Column]] = defaultdict(dict)
        self._prices: dict[str, Column] = {}
        self.without_zone: list[str] = []

    def add_frames(
        self, frames: FrameColumns, profiles: StatedProfiles, findings: Findings
    ) -> None:
        self._frames = frames
        # Only for ids beyond those of the counted ports is the whole tree searched.
        others = frames.keys() - chain.from_iterable(profiles.port_ids)
        others -= {key for key, _ in profiles.ids_and_names() if key} if others else set()
        if unknown := [str(key) for key in frames if key in others]:
            findings.warn(
                "frame_ignored",
                f"No asset or port has the id {listing(unknown, most=10)}, so those frames are "
                "not used. Key each frame by an id in the ESDL.",
            )

    def add_files(
        self,
        paths: FilePath | Sequence[FilePath],
        owners: Owners,
        max_bytes: int,
        budget: SampleBudget,
        findings: Findings,
    ) -> None:
        for path in map(Path, [paths] if isinstance(paths, str | PathLike) else paths):
            # The readers are slow to import, and most calculations have no file.
            from kpi_core.series.files.formats import read_series_file

            file = path.name, max_bytes, findings, "time_series_unusable"
            source = Source(*file, owners, budget, self.without_zone)
            for column in read_series_file(path, source):
                is_price = column.unit is not None and column.unit.dimension is Dimension.MONEY
                held = self._prices if is_price else self._columns[column.owner]
                if held.setdefault(column.owner if is_price else column.name, column) is not column:
                    raise source.unusable(
                        f"the series '{column.name}' of '{column.owner}' is given twice. Keep one"
                    )

    def columns(self, owner: str, is_wanted: IsWanted = any_name) -> Iterable[Column]:
        """A frame goes before a file, and only its wanted columns are converted."""
        if owner in self._frames:
            return self._frames[owner](is_wanted)
        return self._columns.get(owner, {}).values()

    def prices(self, carriers: Carriers) -> dict[int, PriceProfile]:
        """By carrier, with their values in EUR/J."""
        return {
            position: PriceProfile(
                Profile(
                    column.name,
                    column.samples,
                    None,
                    unit=column.unit,
                    multiplier=column.unit.factor,
                ),
                subject,
            )
            for position, subject in enumerate(carriers.subject)
            if (column := self._prices.get(subject.id or "")) and column.unit
        }

    def profiles(
        self, owner: str, at_inlet: bool | None, port: int | None, is_wanted: IsWanted
    ) -> Iterator[Profile]:
        for _, name, unit, samples in self.columns(owner, is_wanted):
            from_optimizer = name == OPTIMIZER_FLOW and samples.ends is None
            yield Profile(name, samples, at_inlet, port, unit, from_optimizer=from_optimizer)
