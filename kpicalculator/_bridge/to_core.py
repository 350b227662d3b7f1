"""An EnergySystem, loaded, changed or built by hand, as kpi_core's inputs and its KPIs."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
from pydantic import ValidationError

from kpi_core.evaluate import calculate_kpis
from kpi_core.findings import Findings
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import ABSENT, Floats, Ints, Mask
from kpi_core.model.carriers import Carriers
from kpi_core.model.network import Connections
from kpi_core.model.prices import price_table
from kpi_core.model.profiles import Profile, Samples
from kpi_core.model.system import Areas, Assets, Dates, System
from kpi_core.parameters import NO_SET, Parameters
from kpi_core.series.choice.choose import Choice, choose_series
from kpi_core.series.gather import SystemSeries
from kpi_core.series.power import parts_of
from kpicalculator._bridge.asset_rows import Row, asset_row, price_rows
from kpicalculator._bridge.errors import (
    CALCULATORS,
    ENERGY,
    LOADING,
    OutOfRangeError,
    log,
    translated,
)
from kpicalculator._bridge.origin import LIMITS, Origin, Traced
from kpicalculator._bridge.series import profiles_of, series_names, shown_series
from kpicalculator.adapters.common_model import Asset, EnergySystem
from kpicalculator.common.constants import COST_UNIT_FACTORS

_DTYPES: dict[object, type] = {Floats: np.float64, Ints: np.int64, Mask: np.bool_}
ONE_AREA = Areas([""], [""], np.array([True]), np.array([ABSENT]), np.array([0]))


def parameters_of(**given: Any) -> Parameters:
    try:
        parameters = Parameters(**given, assumptions=NO_SET)
    except ValidationError as error:
        first = error.errors()[0]
        problem = (
            first["msg"].replace("Input should", "it must").replace("greater than 0", "positive")
        )
        raise OutOfRangeError(f"{first['loc'][0]} is {first['input']!r}: {problem}.") from error
    with translated():
        LIMITS.check(parameters)
    return parameters


def kpis_of(
    system: EnergySystem,
    parameters: Parameters,
    topics: Collection[str] = CALCULATORS,
    *,
    own_rates: bool = True,
) -> Kpis:
    """`topics` are the loggers whose findings the caller's figures depend on."""
    findings, origin = Findings(), origin_of(system)
    if any(
        system.unit_conversion.get(unit, factor) != factor
        for unit, factor in COST_UNIT_FACTORS.items()
    ):
        findings.warn(
            "cost_factors_ignored", "unit_conversion is not used. Change the costs instead."
        )
    with translated():
        # Assets that nobody has looked at cannot have changed.
        is_as_loaded = origin is not None and "assets" not in vars(system)
        inputs = (
            origin.series if origin and is_as_loaded else _inputs(system.assets, origin, findings)
        )
        if not own_rates:
            assets = inputs.system.assets
            assets = replace(assets, discount_rate=np.full(len(assets), np.nan))
            inputs = replace(inputs, system=replace(inputs.system, assets=assets))
        kpis = calculate_kpis(inputs, parameters, findings)
    log(origin.findings if origin else (), LOADING, topics)
    log(findings.summarised(), ENERGY, topics)
    return kpis


def origin_of(system: EnergySystem) -> Origin | None:
    if origin := _trace(system.source_metadata).origin:
        return origin
    traces = (_trace(asset.time_series, asset.name) for asset in system.assets)
    return next((trace.origin for trace in traces if trace.origin), None)


def _trace(*values: object) -> Traced:
    return next((value for value in values if isinstance(value, Traced) and value.origin), Traced())


def _where_loaded(
    asset: Asset, origin: Origin | None, findings: Findings
) -> tuple[Origin, int] | None:
    if origin is None:
        return None
    # Series may have been taken from another asset, so the id and the name go before them.
    trace = _trace(asset.name, asset.time_series)
    if trace.origin not in (None, origin):
        findings.warn(
            "costs_of_another_file",
            f"'{asset.name}' was loaded from another ESDL, so only its own fields count, and not "
            "its carriers' prices, its efficiency or its capacity.",
        )
        return None
    position = origin.positions.get(asset.id, trace.position)
    return None if position is None else (origin, position)


def _inputs(assets: Sequence[Asset], origin: Origin | None, findings: Findings) -> SystemSeries:
    if repeated := [key for key, uses in Counter(a.id for a in assets).items() if uses > 1]:
        raise OutOfRangeError(f"Several assets have the id '{repeated[0]}'. Give each its own.")
    places = [_where_loaded(asset, origin, findings) for asset in assets]
    rows = [asset_row(*pair, findings) for pair in zip(assets, places, strict=True)]
    prices = [
        price
        for at, asset in enumerate(assets)
        for price in price_rows(asset, at, places[at], rows[at]["subject"], findings)
    ]
    carriers = origin.series.system.carriers if origin else Carriers.none()
    unplaced = ONE_AREA, Connections.none(), Dates.none(len(rows))
    system = System(_table(rows), price_table(prices), carriers, *unplaced)
    choices = {
        at: _choice(assets[at], system.assets, at, places[at], findings)
        for at, flows in enumerate(system.assets.flows)
        if flows
    }
    over_time = origin.series.prices if origin else {}
    used = [
        part for choice in choices.values() for pick in choice.values() for part in parts_of(pick)
    ]
    samples = {
        profile: found
        for profile in (*used, *(price.profile for price in over_time.values()))
        if (found := _samples(profile, origin))
    }
    return SystemSeries(system, choices, samples, over_time)


def _table(rows: Sequence[Row]) -> Assets:
    columns: dict[str, Any] = {}
    for column in fields(Assets):
        values, dtype = [row[column.name] for row in rows], _DTYPES.get(column.type)
        columns[column.name] = np.array(values, dtype=dtype) if dtype else values
    return Assets(**columns)


def _choice(
    asset: Asset, table: Assets, at: int, loaded: tuple[Origin, int] | None, findings: Findings
) -> Choice:
    """Series that have not changed keep their dates, and those that have keep their flow."""
    series, subject = asset.time_series, table.subject[at]
    if loaded:
        origin, position = loaded
        shown, before = shown_series(origin, position), origin.series.choices.get(position)
        flows_before, names = (
            origin.series.system.assets.flows[position],
            series_names(origin, position),
        )
        same_flows = [flow[:3] for flow in flows_before] == [flow[:3] for flow in table.flows[at]]
        if before and same_flows and shown.keys() == series.keys():
            changed = {
                name: stated for name, stated in series.items() if not shown[name].equals(stated)
            }
            new = profiles_of(changed, subject, findings)
            for name in sorted(changed.keys() - set(names.values())):
                message = f"its series '{name}' is changed, but no KPI comes from that one."
                findings.warn("profile_ignored", message, subject)
            return {
                flow: new.get(name, before[flow])
                for flow, name in names.items()
                if name in new or name not in changed
            }
    profiles = list(profiles_of(series, subject, findings).values())
    return choose_series(table.equipment[at], table.flows[at], profiles, subject, findings)


def _samples(profile: Profile, origin: Origin | None) -> Samples | None:
    if origin and profile in origin.series.samples:
        return origin.series.samples[profile]
    return profile.location if isinstance(profile.location, Samples) else None
