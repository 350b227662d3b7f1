"""The series that the caller gives, as frames or as files."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from os import PathLike
from pathlib import Path

from kpi_core.findings import Findings, listing
from kpi_core.model.arrays import ABSENT
from kpi_core.model.carriers import Carriers, Kind
from kpi_core.model.profiles import OPTIMIZER_FLOW, Column, PriceProfile, Profile, StatedProfiles
from kpi_core.series.budget import SampleBudget
from kpi_core.series.files.owners import Owners
from kpi_core.series.files.source import Source
from kpi_core.series.frames import FrameColumns, IsWanted, any_name
from kpi_core.units import Dimension

FilePath = str | PathLike[str]

_USUAL_NAMES = {
    Kind.ELECTRICITY: ("electricity", "elektriciteit", "stroom", "strom", "day-ahead"),
    Kind.GAS: ("gas", "natural gas", "aardgas", "erdgas"),
}


def carrier_names(carriers: Carriers) -> list[tuple[str, str]]:
    """Ids and names. The only carrier of its kind also goes by the usual words for that kind."""
    own = [(own.id or "", name) for own, name in zip(carriers.subject, carriers.name, strict=True)]
    taken = {text.casefold() for pair in own for text in pair}
    return own + [
        (own[only][0], name)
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
                Profile(own.name, own.samples, None, unit=own.unit, multiplier=own.unit.factor),
                subject,
            )
            for position, subject in enumerate(carriers.subject)
            if (own := self._prices.get(subject.id or "")) and own.unit
        }

    def profiles(
        self, owner: str, at_inlet: bool | None, port: int | None, is_wanted: IsWanted
    ) -> Iterator[Profile]:
        for _, name, unit, samples in self.columns(owner, is_wanted):
            from_optimizer = name == OPTIMIZER_FLOW and samples.ends is None
            yield Profile(name, samples, at_inlet, port, unit, from_optimizer=from_optimizer)
