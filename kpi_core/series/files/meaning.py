"""A heading and its samples to a named series of one owner, in a unit that is known."""

from dataclasses import replace

import numpy as np

from kpi_core.model.profiles import MILLISECONDS, Column, Samples
from kpi_core.series.choice.names import KNOWN_NAMES, is_other_quantity
from kpi_core.series.files.headings import Heading
from kpi_core.series.files.source import Source
from kpi_core.series.files.words import Sense, senses_in
from kpi_core.tables.symbols import flow_unit, price_unit, symbol_unit
from kpi_core.units import DAY, HOUR, YEAR, Dimension, Unit, parse_unit

# A store's power is derived from these, so their units matter too.
_STORE_UNITS = {
    "mass_flow": {"kg/s"},
    "temperature": {"k", "c", "°c", "oc", "degc"},
}


def column_of(heading: Heading, samples: Samples, where: str, source: Source) -> Column:
    """Samples as the series that their heading says. `where` names it in a message."""
    if len(heading.owners) > 1:
        kind = "carriers" if heading.is_carrier else "assets"
        raise source.unusable(f"{where} fits {len(heading.owners)} {kind}. Use the id of one")
    [owner] = heading.owners
    if heading.is_carrier:
        if (unit := price_unit(heading.unit)) is None:
            found = f"is in '{heading.unit:.20}'" if heading.unit else "has no unit"
            fix = "Give its price in a unit such as EUR/MWh, or head it with an asset"
            raise source.unusable(f"{where} names a carrier, and {found}. {fix}")
        return Column(owner, "price", unit, _held_for_the_hour(samples))
    field, unit = _field_and_unit(heading, where, source)
    senses = senses_in(field) or frozenset()
    if Sense.METER in senses and (unit is None or unit.dimension is not Dimension.OTHER):
        unit = _of_a_meter(unit, where, source)
    return Column(owner, field, unit and _for_these_steps(unit, samples), samples)


def _field_and_unit(heading: Heading, where: str, source: Source) -> tuple[str, Unit | None]:
    field, symbol = heading.field, heading.unit
    if not symbol:
        return field, None
    if field not in _STORE_UNITS and (unit := symbol_unit(symbol)):
        return field, unit
    if field in KNOWN_NAMES:
        fix = "Use one such as kW, MWh or GJ/yr"
        raise source.unusable(f"{where} is in '{symbol:.20}', which is not read. {fix}")
    if not is_other_quantity(field) or price_unit(symbol):
        fix = " Head a price with its carrier." if price_unit(symbol) else ""
        message = f"{where} is not used, since '{symbol:.20}' is no unit of power or energy.{fix}"
        source.warn("column_ignored", message)
    # In another unit it gets another name, so that no store's power is derived from it.
    is_usual = symbol.casefold().replace(" ", "") in _STORE_UNITS.get(field, ())
    unit = (is_other_quantity(field) and flow_unit(symbol)) or parse_unit({"unit": "OTHER"})
    return field if is_usual else f"{field} [{symbol}]", unit


def _of_a_meter(unit: Unit | None, where: str, source: Source) -> Unit:
    """A meter's unit, marked as cumulative if it is plain energy and no amount per step."""
    if unit is None:
        raise source.unusable(f"{where} is a meter's, and has no unit. Add one, such as GJ")
    is_reading = unit.dimension is Dimension.ENERGY and unit.is_cumulative is None
    return replace(unit, is_cumulative=True) if is_reading and not unit.period else unit


def _for_these_steps(unit: Unit, samples: Samples) -> Unit:
    """The unit, but MWh/month in monthly rows is an amount per step, as months differ in length."""
    steps = np.diff(samples.times) / MILLISECONDS
    if unit.period == YEAR / 12 and len(steps) and 27 * DAY < np.median(steps) < 32 * DAY:
        return replace(unit, period=None, is_cumulative=False)
    return unit


def _held_for_the_hour(prices: Samples) -> Samples:
    """The prices, each ending at the next or after an hour, if some steps are shorter than that.

    A market can change from hours to quarters within one file, and an hour is then no gap.
    """
    steps, hour = np.diff(prices.times), round(HOUR * MILLISECONDS)
    if prices.ends is not None or not len(steps) or steps.min() >= hour:
        return prices
    return replace(prices, ends=prices.times + np.minimum(np.append(steps, steps[-1]), hour))
