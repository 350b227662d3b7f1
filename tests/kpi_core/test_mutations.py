"""However our own files are damaged, the outcome is a result or one of our errors."""

import copy
import json
import os
import random
import re
from collections import Counter

import pytest
from lxml import etree

from kpi_core.evaluate import evaluate
from kpi_core.findings import KpiError
from kpi_core.parameters import Parameters
from tests.support.build import asset, dated, element, hourly, inlet, outlet, system, value
from tests.support.tables import as_csv, as_xlsx, clean_pi, rows
from worker.demo import example

ROUNDS = int(os.environ.get("MUTATION_ROUNDS", "50"))
ODD = [
    *(
        "",
        " ",
        "0",
        "-1",
        "1e308",
        "1e-320",
        "9" * 30,
        "nan",
        "-inf",
        "1,5",
        "1.234",
        "½",
        "٣",
        "²",
    ),
    *("x", '"', ";", "\n", "//@instance.0", "shape", "OUTPUT", "[MW]", "esdl:Area", "esdl:Pipe"),
    *("esdl:ProfileReference", "esdl:DateTimeProfile", "esdl:Building", "esdl:", "TERA", "YEAR"),
    *("0001-01-01", "9999-12-31T23:59:59-23:00", "2019-03-31 02:30", "31-02-19", "25569", "23:00"),
]
SHARED = hourly("profile", [1, 2, 3], "MW", id="shape")
INLINE = system(
    asset("HeatingDemand", inlet(element("profile", "ProfileReference", reference="shape"))),
    asset("HeatProducer", outlet(value("profile", 5, "GJ")), id="b"),
    asset(
        "HeatPump",
        outlet(dated("profile", "kW", ("2019-01-01", "2019-02-01", 1), ("2019-02-01", 2))),
        id="c",
        COP=3,
    ),
    information=element("profiles", "Profiles", SHARED),
    carriers=[
        element("carrier", "ElectricityCommodity", hourly("cost", [5, 7], "EUR/MWh"), id="grid")
    ],
)
WITHOUT_RESULTS = re.sub(r"<profile .*?</profile>", "", example.esdl(), flags=re.DOTALL)
SMALL_DESIGN = system(
    asset("HeatingDemand", id="cafe", name="Café 1"), asset("HeatPump", id="pump", COP=2)
)


def damaged_tree(xml, chance):
    root = etree.fromstring(xml)
    for _ in range(chance.randint(1, 4)):
        target, other = (chance.choice(list(root.iter("*"))) for _ in range(2))
        action = chance.randrange(6)
        if action < 3 and target.attrib:
            target.set(chance.choice(target.keys()), chance.choice(ODD))
        elif action == 3 and target.attrib:
            del target.attrib[chance.choice(target.keys())]
        elif action == 4 and target is not root:
            target.getparent().remove(target)
        elif len(target):
            target.append(copy.deepcopy(other))
        else:
            target.text = chance.choice(ODD)
    return etree.tostring(root)


def damaged_table(chance):
    table = rows(chance.choice(["%Y-%m-%d %H:%M", "%d/%m/%y %H:%M", "%Y-%m-%dT%H:%MZ"]))
    for _ in range(chance.randint(1, 3)):
        row = chance.choice(table)
        position, action = chance.randrange(len(row) + 1), chance.randrange(4)
        if action == 0:
            table.insert(chance.randrange(len(table)), list(row))
        else:
            row[position : position + (action > 1)] = [chance.choice(ODD)] * (action < 3)
    return table


def damaged_bytes(content, chance):
    content = bytearray(content)
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(content) + 1)
        content[start : start + chance.choice([0, 1, 1, 9])] = chance.randbytes(chance.randrange(3))
    return bytes(content)


def outcome(esdl, **options):
    try:
        evaluation = evaluate(esdl, Parameters(level="asset"), **options)
        json.dumps(evaluation.to_dict(), allow_nan=False)
        etree.fromstring(evaluation.to_esdl().encode())
    except KpiError:
        return "refused"
    return "result"


ESDL = {
    "the example": lambda chance: damaged_tree(WITHOUT_RESULTS.encode(), chance),
    "the example's results": lambda chance: damaged_tree(example.esdl().encode(), chance),
    "inline profiles": lambda chance: damaged_tree(INLINE.encode(), chance),
    "bytes": lambda chance: damaged_bytes(INLINE.encode(), chance),
}
SERIES = {
    "CSV cells": lambda chance: as_csv(damaged_table(chance), delimiter=chance.choice(",;\t")),
    "CSV bytes": lambda chance: damaged_bytes(as_csv(rows()), chance),
    "xlsx cells": lambda chance: as_xlsx(damaged_table(chance)),
    "xlsx bytes": lambda chance: damaged_bytes(WORKBOOK, chance),
    "PI XML": lambda chance: damaged_tree(clean_pi(), chance),
}
WORKBOOK = as_xlsx(rows())


@pytest.mark.parametrize("kind", ESDL)
def test_a_damaged_esdl(kind):
    frames = {port: frame[:24] for port, frame in example.frames().items()}
    given = {"frames": frames} if "results" in kind else {}
    seen = Counter(outcome(ESDL[kind](random.Random(seed)), **given) for seed in range(ROUNDS))
    assert seen["result"], "Damage that is always refused tries only the first check"


@pytest.mark.parametrize("kind", SERIES)
def test_damaged_series(kind, tmp_path):
    seen = Counter()
    for seed in range(ROUNDS):
        (tmp_path / "series").write_bytes(SERIES[kind](random.Random(seed)))
        seen[outcome(SMALL_DESIGN, time_series=tmp_path / "series")] += 1
    assert seen["result"], "Damage that is always refused tries only the first check"
