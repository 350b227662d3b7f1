"""A table's rows to the number of them that stand above its headings."""

from collections.abc import Sequence

from kpi_core.dispatch.read.names import GENERAL, SERIES, SHAPES
from kpi_core.tables.cells import Cell, plain, text_of
from kpi_core.tables.dates import read_date
from kpi_core.tables.numbers import looks_like_number

_ROWS_SEARCHED = 20


def title_rows(rows: Sequence[Sequence[Cell]], table: str) -> int:
    """How many rows stand above a table's headings. 0 if those are not recognised."""
    head = [list(map(text_of, row)) for row in rows[:_ROWS_SEARCHED]]
    if table in SERIES:
        return _above_series(head)
    if shape := SHAPES.get(table):
        known = {*shape.known, *shape.aliases}
        counts = [sum(plain(text) in known for text in texts) for texts in head]
        return counts.index(max(counts)) if any(counts) else 0
    keys = {*GENERAL.known} if table == "general" else set()
    for position, texts in enumerate(head):
        if "value" in map(plain, texts) or keys & {*map(plain, texts)}:
            return position
    return 0


def _above_series(head: Sequence[Sequence[str]]) -> int:
    """How many rows stand above the headings of a table of series.

    Two rows of headings stand above the first step, and at times one that names the index.
    """
    for first, texts in enumerate(head[2:], start=2):
        label, *values = [*filter(None, texts)] or [""]
        is_step = label in ("0", "1") or read_date(label, may_be_number=False)
        if is_step and values and all(map(looks_like_number, values)):
            column = texts.index(label)
            has_spare_row = not any(head[first - 1][column + 1 :])
            title = max(0, first - 2 - has_spare_row)
            # A third row of headings, or a first step that is faulty, is no title.
            is_title = all(own[column] or not own[-1] for own in head[:title])
            return (
                title
                if is_title and not any(looks_like_number(own[column]) for own in head[:first])
                else 0
            )
    return 0
