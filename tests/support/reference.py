"""The real runs in KPI_REFERENCE_DATA, and what an annotated document is compared on."""

import gzip
import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from lxml import etree

from kpi_core.esdl_io.write.annotate import KPI_CALCULATOR_NAMES, MARK, is_our_holder

DATA = Path(os.environ["KPI_REFERENCE_DATA"]) if os.environ.get("KPI_REFERENCE_DATA") else None
_FOLDERS = {
    path.parent.name: path.parent
    for group in ("results", "platform-runs")
    for path in (DATA.glob(f"{group}/*/series.lp.gz") if DATA else ())
}
RUNS = sorted(name for name, folder in _FOLDERS.items() if (folder / "expected.json").exists()) or [
    "none"
]
FRAMES = [
    name for name, folder in sorted(_FOLDERS.items()) if (folder / "frame.csv.gz").exists()
] or ["none"]
ADDRESS = "127.0.0.1:8086"
EXAMPLE_ESDL = Path(__file__).parents[2] / "worker" / "demo" / "riverside.esdl"
EXAMPLE_SERIES = EXAMPLE_ESDL.with_suffix(".csv.gz")

needs_reference_data = pytest.mark.skipif(DATA is None, reason="KPI_REFERENCE_DATA is not set")


@dataclass(frozen=True)
class ReferenceRun:
    name: str

    def file(self, name):
        return _FOLDERS[self.name] / name

    @property
    def esdl(self):
        return self.file("result.esdl").read_text()

    def json(self, name):
        return json.loads(self.file(name).read_text())

    def load_into(self, influx):
        database = etree.fromstring(self.esdl.encode()).get("id")
        influx.load(database, gzip.decompress(self.file("series.lp.gz").read_bytes()))


def flattened(tree, prefix=""):
    flat = {}
    for key, item in tree.items():
        if isinstance(item, list):
            item = {str(position): entry for position, entry in enumerate(item)}
        flat |= (
            flattened(item, f"{prefix}{key}/") if isinstance(item, dict) else {prefix + key: item}
        )
    return flat


def system_kpis(esdl):
    """The values on the top area, by KPI name and label."""
    return {
        kpi.get("name"): {
            item.get("label"): float(item.get("value", 0)) for item in kpi.iter("stringItem")
        }
        for kpi in etree.fromstring(esdl.encode()).iterfind("instance/area/KPIs/kpi")
    }


def without_our_kpis(esdl, *, identity=True):
    """The canonical text of all that the worker must leave alone."""
    root = etree.fromstring(esdl.encode(), etree.XMLParser(remove_blank_text=True))
    holders = [h for h in root.iter("KPIs") if is_our_holder(h.get("id"), h.get("description"))]
    for ours in root.xpath("//kpi[@description=$mark]", mark=MARK) + holders:
        ours.getparent().remove(ours)
    for replaced in root.xpath("instance/area/KPIs/kpi"):
        if replaced.get("name") in KPI_CALCULATOR_NAMES:
            replaced.getparent().remove(replaced)
    if not identity:
        del root.attrib["id"], root.attrib["name"]
    return etree.tostring(root, method="c14n")
