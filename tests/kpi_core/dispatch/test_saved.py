import json
import zipfile
from dataclasses import fields, replace
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from kpi_core.dispatch import (
    merit_order_from_results,
    restore_results,
    save_results,
    search_results,
)
from kpi_core.findings import InputError
from tests.support.scenarios import PLANT, example_tables, flow, solved, tables, warnings_of

VERSION_1 = Path(__file__).with_name("version_1.dispatch")
"""Of `tables(demand=(100, 280))`. Every later release must open it as it is."""

ODD_PLANT = f'{PLANT}\nA,"=é, ""#1""",inf,coal,0.4,DE'


@pytest.mark.parametrize("texts", [example_tables(), tables([1], power_plants=ODD_PLANT)])
def test_results_come_back_exactly(tmp_path, texts):
    results = solved(tmp_path, texts)
    save_results(results, tmp_path / "a.dispatch")
    restored = restore_results(tmp_path / "a.dispatch")
    for field in fields(results):
        before, after = getattr(results, field.name), getattr(restored, field.name)
        assert before.equals(after) if isinstance(before, pd.DataFrame) else before == after


def test_a_file_of_version_1_opens_whole():
    results = restore_results(VERSION_1)
    assert (results.objective, results.meta["name"]) == (64_000, "base")
    assert flow(results, "trsf_pp_old") == [100, 150]
    assert list(results.prices["electricity A"]) == [100, 900]
    assert list(merit_order_from_results(results).costs_total) == approx([100, 120])
    assert "30 MWh" in warnings_of(results)["shortage"]


def rewritten(target, change):
    with zipfile.ZipFile(VERSION_1) as old, zipfile.ZipFile(target, "w") as new:
        members = {name: old.read(name) for name in old.namelist()}
        for name, content in (members | change(members)).items():
            new.writestr(name, content)


def with_header(**changed):
    return lambda old: {"results.json": json.dumps(json.loads(old["results.json"]) | changed)}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (with_header(version=2), "version 2. Upgrade"),
        (with_header(format="other"), "no dispatch results"),
        (with_header(suppliers=[["trsf", "pp", "gone", "A"]]), "damaged"),
        (lambda old: {"flows.csv": old["flows.csv"].rsplit(b"\n", 2)[0]}, "damaged"),
        (lambda old: {"results.json": b"["}, "damaged"),
    ],
)
def test_a_file_that_cannot_be_read_whole_is_refused(tmp_path, change, cause):
    rewritten(tmp_path / "a.dispatch", change)
    with pytest.raises(InputError, match=cause):
        restore_results(tmp_path / "a.dispatch")


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, ["a", "b", "deep/c"]),
        ({"regions": ["1", "2"]}, ["a", "b"]),
        ({"regions": "12"}, ["deep/c"]),
        ({"regions": [2.0, 12], "heat": True}, ["deep/c"]),
        ({"Heat": ["true"]}, ["a", "deep/c"]),
        ({"folder": "None"}, []),
    ],
)
def test_a_search_needs_every_tag_and_any_of_its_values(tmp_path, caplog, tags, expected):
    results = restore_results(VERSION_1)
    saved = {"a": (1, True), "b": (2, False), "deep/c": (12, "TRUE"), ".hidden/d": (1, True)}
    for name, (regions, heat) in saved.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        meta = {"name": name, "regions": str(regions), "heat": str(heat)}
        save_results(replace(results, meta=meta), tmp_path / f"{name}.dispatch")
    (tmp_path / "broken.dispatch").write_text("no zip")
    assert search_results(tmp_path, **tags) == [tmp_path / f"{name}.dispatch" for name in expected]
    assert [
        found.meta["name"] for found in restore_results(search_results(tmp_path, **tags))
    ] == expected
    assert "broken.dispatch is damaged" in caplog.text
