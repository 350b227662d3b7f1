"""A table in which no series was found, to words that say what it holds."""

from collections.abc import Iterable, Sequence
from itertools import islice

from kpi_core.series.files.headings import split_unit
from kpi_core.series.files.owners import Owners
from kpi_core.series.files.table.layout import ROWS_SEARCHED, is_unit_row, texts_of
from kpi_core.series.files.words import names_time
from kpi_core.tables.cells import Cell
from kpi_core.tables.numbers import looks_like_number
from kpi_core.tables.symbols import price_unit


def what_is_found(rows: Iterable[Sequence[Cell]], owners: Owners) -> str | None:
    """A sentence on what the first rows hold, for an error message. None if they are empty."""
    filled = [texts for texts in map(texts_of, islice(rows, ROWS_SEARCHED)) if any(texts)]
    if not filled:
        return None
    if not any(any(texts[1:]) for texts in filled):
        return (
            f"It has one column, which starts '{filled[0][0]:.60}', and needs one of times too, "
            "with a comma, semicolon or tab between them"
        )
    end = next(
        (n for n, texts in enumerate(filled) if any(map(looks_like_number, texts[1:]))), None
    )
    above = [texts for texts in filled[:end] if any(texts[1:])]
    if not above:
        return (
            f"It has no headings above its values, which start '{', '.join(filled[end or 0]):.60}'"
        )
    headings = max(reversed(above), key=lambda own: (sum(map(bool, own)), _has_names(own)))
    texts = sorted(filter(None, headings), key=names_time)
    found = f"Its headings are {owners.shown_with_nearest(texts)}"
    has_price = any(price_unit(split_unit(text)[1]) for own in above for text in own)
    return (
        f"{found}. Head a price with its carrier: {owners.carriers.examples()}"
        if has_price
        else found
    )


def _has_names(texts: Sequence[str]) -> bool:
    return not is_unit_row(texts) or any(split_unit(text)[0] for text in texts[1:])
