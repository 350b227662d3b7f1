"""Tables as planners lay them out. In each, the hall takes 800 kW and the boiler gives 1,000."""

import calendar
import io
from datetime import datetime, timedelta

import openpyxl
import pytest
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError
from kpi_core.parameters import Limits
from tests.support.build import asset, carrier, codes, inlet, message, outlet, system
from tests.support.tables import as_csv, as_xlsx, result_with, zipped

DESIGN = system(
    asset(
        "GasHeater",
        inlet(id="gas_in", carrier="gas"),
        outlet(id="heat_out", carrier="heat"),
        id="b1",
        name="Peak boiler",
        efficiency=0.8,
    ),
    asset("HeatingDemand", inlet(carrier="heat"), id="d1", name="Town hall"),
    carriers=[carrier("GasCommodity", "gas"), carrier("HeatCommodity", "heat")],
)
NAMES = ["Peak boiler [kW]", "Town hall [kW]"]
START = datetime.fromisoformat("2025-02-28")
HOURS = [START + timedelta(hours=hour) for hour in range(48)]
DAYS = [calendar.monthrange(2025, month)[1] for month in range(1, 13)]
MONTHS = list(enumerate(DAYS, start=1))
KW = [(1150, 850), (850, 750)]
USUAL = {"short_period", "no_costs", "emission_factor_missing"}


def timed(headings, spell, times=HOURS, names=NAMES, number=str):
    rows = ([*spell(time), *map(number, KW[n % 2])] for n, time in enumerate(times))
    return [[*headings, *names], *rows]


def headed(*rows, number=str):
    return [*rows, *timed([], lambda time: [time], number=number)[1:]]


def monthly(headings, spell, months=MONTHS, unit="MWh"):
    rows = ([*spell(month), 24 * days, round(19.2 * days, 1)] for month, days in months)
    return [[*headings, f"Peak boiler [{unit}]", f"Town hall [{unit}]"], *rows]


def long(headings, cells, by_asset=False):
    rows = [
        (owner if by_asset else n, cells(time, name, KW[n % 2][owner]))
        for n, time in enumerate(HOURS)
        for owner, name in enumerate(("Peak boiler", "Town hall"))
    ]
    return [headings, *(row for _, row in sorted(rows, key=lambda pair: pair[0]))]


def merged_down(table, column):
    """As a spreadsheet saves them: only the first cell of each has the value."""
    pairs = zip([[None] * 9, *table], table, strict=False)
    return [
        [*row[:column], "" if row[column] == up[column] else row[column], *row[column + 1 :]]
        for up, row in pairs
    ]


def dutch(number):
    return f"{number:,}".replace(",", ".")


def named(spelling):
    return headed(["time", *(spelling.format(name) for name in ("Peak boiler", "Town hall"))])


TIME_ASSET_VALUE = long(["time", "asset", "value [kW]"], lambda *cells: list(cells))
SHAPES = {
    "hour numbers": timed(["hour"], lambda n: [n], range(1, 49)),
    "hours of the year from 0": timed(["Uur van het jaar"], lambda n: [n], range(48)),
    "hours with thousands marks": timed(["Stunde"], lambda n: [f"{n:,}"], range(990, 1010)),
    "a row for each hour, without a heading": timed([""], lambda n: [n], range(8760)),
    "seconds": timed(["time [s]"], lambda n: [3600 * n], range(48)),
    "day and hour": timed(["dag", "uur"], lambda n: [n // 24 + 1, n % 24 + 1], range(48)),
    "a month beside the hour of the year": timed(
        ["month", "hour"], lambda n: [1 + (n > 744), n], range(721, 769)
    ),
    "weeks": timed(["week"], lambda n: [f"Week {n}"], range(1, 53)),
    "a date in parts": timed(["year", "month", "day", "hour"], lambda t: t.timetuple()[:4]),
    "parts in another order": timed(
        ["Nr", "Tag", "Monat", "Jahr", "Uhrzeit"],
        lambda t: [7, t.day, f"{t:%B}", t.year, f"{t:%H:%M}"],
    ),
    "parts with minutes": timed(
        ["YYYY", "MM", "DD", "HH", "MM"],
        lambda t: t.timetuple()[:5],
        [START + timedelta(minutes=15 * n) for n in range(8)],
    ),
    "parts without a year": timed(["MM", "DD", "HH"], lambda t: [t.month, t.day, t.hour + 1]),
    "a weather service's": timed(["YYYYMMDD", "HH"], lambda t: [f"{t:%Y%m%d}", t.hour + 1]),
    "hours as hhmm": timed(["date", "hhmm"], lambda t: [f"{t:%Y%m%d}", 100 * (t.hour + 1)]),
    "quarters": monthly(["Periode"], lambda n: [f"Q{n} 2025"], enumerate((90, 91, 92, 92), 1)),
    "a column of each month's hours": monthly(["month", "hours"], lambda n: [n, 24 * DAYS[n - 1]]),
    "a heading merged with the cell below": [
        ["Uur", "kW"],
        *timed([""], lambda n: [n], range(48), ["b1", "d1"]),
    ],
    "from and to": timed(["Datum von", "Datum bis"], lambda t: [t, t + timedelta(hours=1)]),
    "ranges of hours": timed(["date", "hours"], lambda t: [t.date(), f"{t:%H} - {t.hour + 1}"]),
    "month names": monthly(["month"], lambda n: [calendar.month_name[n]]),
    "Dutch month names": monthly(
        ["Maand"],
        lambda n: ["jan feb mrt apr mei jun jul aug sept. okt nov dec".split()[n - 1]],  # noqa: SIM905
    ),
    "a heating season": monthly([""], lambda n: [calendar.month_abbr[n]], MONTHS[9:] + MONTHS[:9]),
    "month numbers": monthly(["Monat"], lambda n: [n]),
    "year and month": monthly(["jaar", "maand"], lambda n: [2025, n], unit="MWh/maand"),
    "firsts of months": monthly(["datum"], lambda n: [f"1-{n}-2025"]),
    "American firsts of months": monthly(["date"], lambda n: [f"{n}/1/25"]),
    "months across": list(
        zip(*monthly(["asset"], lambda n: [calendar.month_abbr[n]]), strict=True)
    ),
    "merged dates": merged_down(timed(["date", "time"], lambda t: [t.date(), t.time()]), 0),
    "merged days": merged_down(timed(["day", "hour"], lambda t: [t.date(), t.hour]), 0),
    "a merged unit below": headed(["Datum", "Peak boiler", "Town hall"], ["", "kW", ""]),
    "a merged unit above": headed(["", "Vermogen in kW", ""], ["", "Peak boiler", "Town hall"]),
    "units in the cells": headed(["time", "Peak boiler", "Town hall"], number="{} kW".format),
    "units in cells and headings": headed(["time", *NAMES], number=lambda n: f"{dutch(n)},0kW"),
    "cells in several units": headed(
        ["time", "Peak boiler", "Town hall"],
        number=lambda n: f"{n} kW" if n < 800 else f"{n / 1000} MW",
    ),
    "a column of units": [[*row, "kW" if n else "unit"] for n, row in enumerate(named("{}"))],
    "a long table": TIME_ASSET_VALUE,
    "a long table by asset": long(["Naam", "Tijd", "kW"], lambda t, a, kw: [a, t, kw], True),
    "a long table with merged times": merged_down(TIME_ASSET_VALUE, 0),
    "a long table with merged names": merged_down(
        long(["site", "time", "power (kW)"], lambda t, a, kw: [a, t, kw], True), 0
    ),
    "a long table with fields and units": long(
        ["date", "hour", "what", "variable", "value", "unit", "status"],
        lambda t, a, kw: [t.date(), t.hour, a, "Energy", kw / 1000, "MWh", "ok"],
    ),
    "a long table with two spellings": long(
        ["time", "asset", "kW"], lambda t, a, kw: [t, a.upper() if t.hour % 3 else a, kw]
    ),
    "a long table below a title": [["Town hall"], ["Made", "2025-04-01"], [], *TIME_ASSET_VALUE],
}
SHAPES |= {
    f"headings like {spelling}": named(spelling)
    for spelling in (
        *("{} / kW", "{}/kW", "{} - kW", "{}_kW", "{} in kW", "{} kW", "{}, kW", "{} (in kW)"),
        *("{}\n[kW]", "{} kWh/h", "{} [kW(th)]", "{} kilowatt", "{} kWh per uur", "[kW] {}"),
        *("{} vermogen (kW)", "{} Wärmeleistung in kW", "{} - thermal power / kW", "{}_heat_kW"),
        *("{} (load) [kW]", "{} [kW] measured", "Vermogen {} [kW]", "Power: {} (kW)"),
    )
}
SHAPES |= {
    f"words like {words}": headed(
        ["time", f"Peak boiler {words[0]} (kW)", f"town_hall {words[1]} (kW)"]
    )
    for words in (
        ("output", "load"),
        ("heat output", "heat use"),
        ("warmteproductie", "warmtevraag"),
        ("Erzeugung", "Wärmeverbrauch"),
        ("levering", "levering"),
    )
}
SHAPES |= {
    f"times like {spelling}": timed(["time"], lambda t, spelled=spelling: [t.strftime(spelled)])
    for spelling in (
        *("%d.%m.%Y %H:%M Uhr", "%d. %B %Y, %H Uhr", "%d-%m-%Y om %H.%M uur", "%b %d %H:%M"),
        *("%m/%d  %H:%M:%S", "%d.%m.%Y %H:%M - %d.%m.%Y %H:59", "%Y-%m-%d %H:%M (CET)"),
    )
}


def mean_kw(result):
    energy = result["asset_energy"]
    return [energy["b1"]["supply"] / 8760 / 3.6e6, energy["d1"]["consumption"] / 8760 / 3.6e6]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("save", [as_csv, as_xlsx])
def test_a_table_gives_the_same_result_in_any_shape(shape, save, tmp_path):
    result = result_with(save(SHAPES[shape]), tmp_path, DESIGN)
    assert mean_kw(result) == approx([1000, 800])
    assert codes(result, "WARNING") <= USUAL


def first_time(table, folder):
    (folder / "series.csv").write_bytes(as_csv(table))
    evaluation = evaluate(DESIGN, time_series=folder / "series.csv")
    return evaluation.flows()["start"][0][:16], evaluation.to_dict()


@pytest.mark.parametrize(
    ("table", "start"),
    [
        (SHAPES["hour numbers"], "2019-01-01T00:00"),
        ([["Demand in 2030"], *SHAPES["month names"]], "2030-01-01T00:00"),
        (SHAPES["a heating season"], "2018-10-01T00:00"),
        (SHAPES["parts without a year"], "2019-02-28T00:00"),
        (timed(["day"], lambda n: [n], range(1, 367)), "2020-01-01T00:00"),
        (timed(["MM", "DD"], lambda parts: parts, [(2, 28), (2, 29), (3, 1)]), "2020-02-28T00:00"),
    ],
)
def test_the_year_that_is_assumed_fits_the_table_and_is_named(table, start, tmp_path):
    time, result = first_time(table, tmp_path)
    assert time == start
    assert f"the year {start[:4]}" in message(result, "year_assumed")


@pytest.mark.parametrize("shape", ["a date in parts", "a weather service's", "ranges of hours"])
def test_the_first_hour_of_a_day_starts_at_midnight_however_it_is_numbered(shape, tmp_path):
    time, result = first_time(SHAPES[shape], tmp_path)
    assert (time, "year_assumed" in codes(result)) == ("2025-02-28T00:00", False)


@pytest.mark.parametrize(("delimiter", "severity"), [(";", "INFO"), ("\t", "WARNING")])
def test_whole_numbers_under_1000_show_that_a_point_marks_thousands(delimiter, severity, tmp_path):
    content = as_csv(headed(["Datum", *NAMES], number=dutch), delimiter=delimiter)
    result = result_with(content, tmp_path, DESIGN)
    assert mean_kw(result) == approx([1000, 800])
    assert "number_assumed" in codes(result, severity)


def test_a_unit_may_be_in_a_merged_title_or_in_the_format_of_the_cells(tmp_path):
    for title, number_format in (("Heat (kW)", "General"), ("Town hall", '#,##0.0" kW"')):
        table = [[title], *headed(["time", "Peak boiler", "Town hall"], number=float)]
        book = openpyxl.load_workbook(io.BytesIO(as_xlsx(table)))
        book.active.merge_cells("A1:C1")
        book.active["B3"].number_format = book.active["C3"].number_format = number_format
        book.save(saved := io.BytesIO())
        assert mean_kw(result_with(saved.getvalue(), tmp_path, DESIGN)) == approx([1000, 800])


def test_a_meters_export_is_read_past_its_notes_and_across_a_reset(tmp_path):
    notes = [["Location", "Town hall"], ["Serial number", "70123456"], ["Address", "Main street"]]
    readings = zip(HOURS, ["41000,0", "41000,8", "0,1", "0,9"], strict=False)
    content = as_csv([*notes, ["Time", "Meterstand (MWh)"], *readings], delimiter=";")
    result = result_with(content, tmp_path, DESIGN)
    assert result["energy"]["consumption"] == approx(800 * 8760 * 3.6e6)
    assert "1 hour" in message(result, "series_gaps")


@pytest.mark.parametrize("words", ["input", "gas", "gasverbruik", "Brennstoff", "fuel use"])
def test_a_word_for_what_an_asset_takes_makes_the_series_its_fuel(words, tmp_path):
    content = as_csv(headed(["time", f"Peak boiler {words} [kW]", NAMES[1]]))
    assert mean_kw(result_with(content, tmp_path, DESIGN)) == approx([0.8 * 1000, 800])


def test_words_tell_a_stores_two_flows_apart_and_one_that_an_asset_lacks_is_left_out(tmp_path):
    design = system(asset("HeatStorage", name="Tank"), asset("HeatProducer", id="b", name="Well"))
    headings = ["time", "Tank ontladen [kW]", "Tank laden [kW]", "Well gas use [kW]"]
    result = result_with(as_csv([headings, [START, 1, 2, 3]]), tmp_path, design)
    tank, well = result["asset_energy"].values()
    assert (tank["storage_discharge"], tank["storage_charge"]) == approx(
        (8760 * 3.6e6, 2 * 8760 * 3.6e6)
    )
    assert (well["production"], "gas use" in message(result, "profile_ignored")) == (None, True)


def test_a_table_may_be_zipped(tmp_path):
    content = zipped({"export/series.csv": as_csv(TIME_ASSET_VALUE), "readme.txt": ""})
    assert mean_kw(result_with(content, tmp_path, DESIGN)) == approx([1000, 800])


@pytest.mark.parametrize(
    "table",
    [
        headed(["time", NAMES[0], "Town hall annex [kW]"]),
        headed(["time", NAMES[0], "Town hall 2 kW"]),
        [[str(cell).replace("hall", "hal") for cell in row] for row in TIME_ASSET_VALUE],
    ],
)
def test_what_only_starts_like_an_asset_is_left_out_and_the_nearest_is_named(table, tmp_path):
    result = result_with(as_csv(table), tmp_path, DESIGN)
    assert result["asset_energy"]["d1"]["consumption"] is None
    assert "(nearest: 'Town hall')" in message(result, "column_ignored")


@pytest.mark.parametrize("heading", ["Town hall / m3/h", "Town hall_°C", "Town hall EUR/MWh"])
def test_another_unit_without_brackets_is_not_read_as_watts(heading, tmp_path):
    result = result_with(as_csv(headed(["time", NAMES[0], heading])), tmp_path, DESIGN)
    assert result["asset_energy"]["d1"]["consumption"] is None
    assert "no unit of power" in message(result, "column_ignored")


MISSPELT = headed(["time", "Peek boiler [kW]", "Townhal [kW]"])
REFUSED = {
    "misspelt names": (as_csv(MISSPELT), r"'Peek boiler \[kW\]' \(nearest: 'Peak boiler'\)"),
    "misspelt in a sheet": (as_xlsx(MISSPELT), r"'Townhal \[kW\]' \(nearest: 'Town hall'\)"),
    "misspelt in a long table": (
        as_xlsx(long(["time", "asset", "kW"], lambda t, a, kw: [t, a[:-1], kw])),
        r"Its rows name 'Peak boile' \(nearest: 'Peak boiler'\)",
    ),
    "nothing alike": (as_csv(headed(["time", "a", "b"])), "'a', 'b', 'time'.*has 'Peak boiler'"),
    "no headings": (as_csv(headed()), "no headings above its values"),
    "a long table without headings": (as_csv(TIME_ASSET_VALUE[1:]), "no headings above the row"),
    "a decimal comma in every row": (b"time,Town hall\n2025-01-01,800,5", "under no heading"),
    "the same beside hour numbers": (b"hour,Town hall\n1,800,5", "under no heading"),
    "one column": (b"Town hall\n800\n800", "It has one column"),
    "no times": (as_xlsx([NAMES, *KW]), "has no date that can be read"),
    "an ods": (zipped({"mimetype": "", "content.xml": ""}), r"OpenDocument file \(\.ods\)"),
    "a PDF": (b"%PDF-1.7", "a PDF document"),
    "the design": (DESIGN.encode(), "it is an ESDL"),
    "JSON": (b'[{"time": 1}]', "it is JSON"),
    "numbers that count anything": (as_csv(timed(["t"], lambda n: [n], range(9))), "from 0 to 8"),
    "an hour too many": (
        as_csv(timed(["date", "hour"], lambda n: [START.date(), n], range(20, 26))),
        "row 7 has the hour 25",
    ),
    "a day too many": (
        as_csv(timed(["year", "month", "day"], lambda n: [2025, 2, n], (28, 29))),
        "row 3 has values, but '2025 2 29' is no date",
    ),
    "a bare number among several units": (
        as_csv([["time", "Town hall"], *zip(HOURS, ["1 kW", "1 MW", "1"], strict=False)]),
        "'1 MW' in row 3 is not in kW",
    ),
    "two units in the title": (as_csv([["In kW or MWh"], *named("{}")]), "has MWh and kW"),
    "a meter without a unit": (as_csv(named("{} meter")), "is a meter's, and has no unit"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_a_refusal_names_the_cause_and_shows_what_was_found(fault, tmp_path):
    content, cause = REFUSED[fault]
    with pytest.raises(InputError, match=cause):
        result_with(content, tmp_path, DESIGN)


def test_too_many_samples_are_refused_before_any_is_read(tmp_path):
    table = timed(["hour"], lambda n: [n], range(2000))
    table[2][1] = "what reading would stumble on"
    with pytest.raises(InputError, match="KPI_MAX_SAMPLES"):
        result_with(as_csv(table), tmp_path, DESIGN, limits=Limits(max_samples=3000))


def test_a_stray_space_in_a_sheets_last_row_changes_nothing(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx(headed(["time", *NAMES]))))
    book.active["D1048576"] = " "
    book.save(saved := io.BytesIO())
    result = result_with(saved.getvalue(), tmp_path, DESIGN)
    assert (mean_kw(result), codes(result, "WARNING") - USUAL) == (approx([1000, 800]), set())
