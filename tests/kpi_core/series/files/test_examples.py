"""The tables in the manual are read as it says."""

import re
from pathlib import Path

from pytest import approx

from tests.support.build import MWH, asset, carrier, inlet, outlet, system
from tests.support.tables import result_with

PAGE = Path(__file__).parents[4] / "docs" / "series-files.md"
DESIGN = system(
    asset("ElectricBoiler", inlet(carrier="el"), outlet(id="b1-out"), name="Peak boiler"),
    asset("HeatingDemand", inlet(id="d1-in"), id="d1", name="Town hall"),
    carriers=[carrier("ElectricityCommodity", "el")],
)


def test_each_example_gives_the_halls_consumption(tmp_path):
    *tables, prices = re.findall(r"```csv\n(.*?)```", PAGE.read_text(), re.DOTALL)
    results = [result_with(table.encode(), tmp_path, DESIGN) for table in tables]
    mean_kw = [840, 800, 440_000 / (90 * 24), 800, 800, 701_000 / 8760]
    assert [row["energy"]["consumption"] / MWH / 8.76 for row in results] == approx(mean_kw)
    findings = result_with(prices.encode(), tmp_path, DESIGN)["findings"]
    assert "price_from_file" in {item["code"] for item in findings}
