"""Our KPIs for the system as they stand in a result, which is what a dashboard would show."""

import re
import sys

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.write.annotate import MARK
from kpi_core.esdl_io.write.record import NAME as RECORD
from kpi_core.figures import number_text
from kpi_core.output.tables import Table

# The ESDL's units are fixed by the dashboards; these read better.
_READABLE = {
    "Wh": ("MWh/yr", 1e6),
    "g": ("t/yr", 1e6),
    "g/MWh": ("kg/MWh", 1e3),
}


def kpi_table(esdl: str) -> Table:
    rows = []
    root = Document.parse(esdl, sys.maxsize).root
    for kpi in root.iterfind(f"instance/area/KPIs/kpi[@description='{MARK}']"):
        if kpi.attrib["name"].startswith(RECORD):
            continue
        name, unit, _ = re.split(r" \[|\]", kpi.attrib["name"])
        unit, size = _READABLE.get(unit, (unit, 1.0))
        items = {
            item.attrib["label"]: float(item.attrib["value"]) for item in kpi.iter("stringItem")
        }
        figures = {k: number_text(v, _decimals(v / size), size) for k, v in items.items()}
        if len(figures) == 1:
            [(label, figure)] = figures.items()
            says_more = label.casefold() not in name.casefold()
            rows.append((f"{name}{f': {label}' * says_more} ({unit})", figure))
        else:
            rows += [(f"{name} ({unit})", ""), *((f"  {k}", v) for k, v in figures.items())]
    return Table("The KPIs in the returned ESDL", ("KPI", "Value"), rows)


def _decimals(value: float) -> int:
    return 0 if abs(value) >= 1000 or value.is_integer() else 1 if abs(value) >= 2 else 3
