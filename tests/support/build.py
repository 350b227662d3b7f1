"""Small ESDL documents and series for tests."""

from xml.sax.saxutils import quoteattr

import numpy as np
import pandas as pd
from lxml import etree

from kpi_core.evaluate import evaluate
from kpi_core.parameters import Parameters

MW = 1e6
MWH = 3.6e9
YEAR_OF_1_W = 8760 * 3600
HOUR_NS = 3600 * 10**9
NEW_YEAR_NS = pd.Timestamp("2019-01-01", tz="UTC").value

_PREFIXES = {"k": "KILO", "M": "MEGA", "G": "GIGA", "T": "TERRA"}
_SYMBOLS = {
    "EUR": "EURO",
    "USD": "DOLLAR",
    "%": "PERCENT",
    "W": "WATT",
    "Wh": "WATTHOUR",
    "J": "JOULE",
    "m": "METRE",
    "m2": "SQUARE_METRE",
    "m3": "CUBIC_METRE",
    "l": "LITRE",
    "g": "GRAM",
    "t": "TONNE",
    "K": "KELVIN",
}
_TIMES = {"yr": "YEAR", "month": "MONTH", "day": "DAY", "s": "SECOND"}


def element(tag, esdl_class, /, *inner, **attributes):
    text = "".join(f" {k}={quoteattr(str(v))}" for k, v in attributes.items() if v is not None)
    return f'<{tag} xsi:type="esdl:{esdl_class}"{text}>{"".join(inner)}</{tag}>'


def unit(spelling, tag="profileQuantityAndUnit", **attributes):
    """From a spelling such as kEUR/MW/yr."""
    if spelling is None:
        return ""
    for position, part in enumerate(spelling.split("/")):
        if part in _TIMES:
            attributes["perTimeUnit"] = _TIMES[part]
            continue
        prefix, symbol = (None, part) if part in _SYMBOLS else (part[0], part[1:])
        names = ("perMultiplier", "perUnit") if position else ("multiplier", "unit")
        attributes |= dict(zip(names, (_PREFIXES.get(prefix), _SYMBOLS[symbol]), strict=True))
    return element(tag, "QuantityAndUnitType", **attributes)


def value(tag, amount, spelling):
    return element(tag, "SingleValue", unit(spelling), value=amount)


def costs(*inner, year=None, **entries):
    """`costs(investment=(100, "EUR/kW"))` holds one investmentCosts."""
    values = (value(f"{name}Costs", *entry) for name, entry in entries.items())
    return element("costInformation", "CostInformation", *inner, *values, referenceYear=year)


def asset(esdl_class, *inner, id="a", **attributes):
    return element("asset", esdl_class, *inner, id=id, **attributes)


def area(id, *inner, **attributes):
    return element("area", "Area", *inner, id=id, **attributes)


def inlet(*inner, **attributes):
    return element("port", "InPort", *inner, **attributes)


def outlet(*inner, **attributes):
    return element("port", "OutPort", *inner, **attributes)


def carrier(esdl_class, id, *, price=None, emission=None, content=None, **attributes):
    inner = [value("cost", *price)] if price else []
    for name, figure in (("emission", emission), ("energyContent", content)):
        if figure:
            attributes[name] = figure[0]
            inner.append(unit(figure[1], f"{name}Unit"))
    return element("carrier", esdl_class, *inner, id=id, **attributes)


def system(*inner, carriers=(), information="", outside="", id="run", name="Test"):
    information += element("carriers", "Carriers", *carriers)
    return (
        '<esdl:EnergySystem xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
        f'xmlns:esdl="http://www.tno.nl/esdl" id="{id}" name="{name}">'
        f"{element('energySystemInformation', 'EnergySystemInformation', information)}"
        f"{element('instance', 'Instance', area('top', *inner))}{outside}</esdl:EnergySystem>"
    )


def pretty(esdl):
    return etree.tostring(etree.fromstring(esdl), pretty_print=True).decode()


def result_profile(field, *inner, asset_id="a", **attributes):
    usual = {
        "profileType": "OUTPUT",
        "host": "db.test",
        "port": 8086,
        "database": "run",
        "measurement": "heat",
        "filters": f"\"assetId\"='{asset_id}'",
    }
    return element("profile", "InfluxDBProfile", *inner, field=field, **(usual | attributes))


def database_configuration(database, engine="POSTGRESQL", host="db.test", **attributes):
    """A system's `information`, for DataTableProfiles with the configuration "c"."""
    where = {"type": engine, "host": host, "database": database} | attributes
    server = element("configurations", "DatabaseConfiguration", id="c", **where)
    return element("dataconfigurations", "DataConfigurations", server)


def table_profile(field, *inner, asset_id="a", **attributes):
    """As `result_profile`, in the database of a `database_configuration`."""
    escaped = asset_id.replace("\\", "\\\\").replace("'", "\\'")
    usual = {"tableName": "heat", "columnName": field, "filter": f"\"assetId\"='{escaped}'"}
    return element("profile", "DataTableProfile", *inner, configuration="c", **(usual | attributes))


def data_table_system(esdl_class, database="run", engine="INFLUXDB"):
    """One asset with a Heat_flow result, as the newer optimizer writes it."""
    port = outlet(table_profile("Heat_flow", unit("W")))
    return system(asset(esdl_class, port), information=database_configuration(database, engine))


def points(field, values, hours=None, tags="assetId=a", measurement="heat"):
    """Line protocol, hourly from 2019 unless `hours` gives the times."""
    hours = range(len(values)) if hours is None else hours
    return "".join(
        f"{measurement},{tags} {field}={amount} {NEW_YEAR_NS + hour * HOUR_NS}\n"
        for hour, amount in zip(hours, values, strict=True)
    )


def frame(hours=8760, **columns):
    """Hourly from 2019, unless `hours` lists the times. A number is constant."""
    offsets = np.arange(hours) if isinstance(hours, int) else np.asarray(hours)
    index = pd.Timestamp("2019-01-01", tz="UTC") + pd.to_timedelta(offsets, unit="h")
    return pd.DataFrame(columns, index=index)


def kpis(esdl, frames=None, databases=None, **parameters):
    return evaluate(esdl, Parameters(**parameters), frames=frames, databases=databases).to_dict()


def codes(result, severity=None):
    return {item["code"] for item in result["findings"] if severity in (None, item["severity"])}


def message(result, code):
    [found] = [item["message"] for item in result["findings"] if item["code"] == code]
    return found


def hourly(tag, values, spelling, start="2019-01-01T00:00:00+0000", **attributes):
    listed = " ".join(map(str, values))
    return element(
        tag, "TimeSeriesProfile", unit(spelling), startDateTime=start, values=listed, **attributes
    )


def dated(tag, spelling, *entries, **attributes):
    """Each entry is (from, value) or (from, to, value)."""
    items = (
        element(
            "element",
            "ProfileElement",
            value=amount,
            **dict(zip(("from", "to"), dates, strict=False)),
        )
        for *dates, amount in entries
    )
    return element(tag, "DateTimeProfile", unit(spelling), *items, **attributes)


def kpi_assumptions(*inner, **values):
    """The services of a design that carries these parameters."""
    classes = {bool: "Boolean", int: "Integer", float: "Double", str: "String"}
    stated = (
        element("parameters", f"{classes[type(given)]}Parameter", name=name, value=given or None)
        for name, given in values.items()
    )
    market = element(
        "service", "EnergyMarket", *inner, *stated, id="market", name="KPI assumptions"
    )
    return element("services", "Services", market)
