"""Riverside: the bundled example, with a year of results in the simulator's layout."""

from importlib.resources import files

import pandas as pd
from lxml import etree

from kpi_core.series.databases.query import parse_filter

ADDRESS = "omotes_influxdb:8096"
"""Where its profiles say that the results are."""

_FOLDER = files("worker.demo")


def esdl() -> str:
    return (_FOLDER / "riverside.esdl").read_text(encoding="utf-8")


def frames() -> dict[str, pd.DataFrame]:
    """The example's series, as a frame for each port id."""
    with (_FOLDER / "riverside.csv.gz").open("rb") as file:
        table = pd.read_csv(file, compression="gzip", header=[0, 1], index_col=0, parse_dates=True)
    return {port: pd.DataFrame(table[port]) for port in table.columns.unique(0)}


def database() -> tuple[str, bytes]:
    """The name of its database, and the series as InfluxDB line protocol."""
    root, by_port = etree.fromstring(esdl().encode()), frames()
    lines = []
    for port in root.iter("port"):
        for profile in port.iter("profile"):
            [(tag, asset)] = parse_filter(profile.attrib["filters"])
            field, frame = profile.attrib["field"], by_port[port.attrib["id"]]
            times = frame.index.to_numpy(dtype="datetime64[ns]").astype("int64")
            prefix = f"{profile.attrib['measurement']},{tag}={asset} {field}="
            lines += [
                f"{prefix}{value} {at}" for at, value in zip(times, frame[field], strict=True)
            ]
    return root.attrib["id"], "\n".join(lines).encode()
