import codecs
import csv
import gzip
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError
from kpi_core.parameters import Limits
from tests.support.build import asset, codes, inlet, message, value
from tests.support.tables import (
    DESIGN,
    EXPECTED,
    HEADER,
    PRICES,
    START,
    VALUES,
    as_csv,
    as_xlsx,
    figures,
    result_with,
    rows,
    zipped,
)

CLEAN = rows()
BODY = CLEAN[1:]
ALWAYS = {"short_period", "series_missing", "carrier_assumed"}
AS_UTC = "times_taken_as_utc"
ALWAYS |= {"assets_without_costs", "assumptions_used", "heat_pump_not_renewable"}


def comma(number):
    return str(number).replace(".", ",")


def naive(moment):
    return moment.replace(tzinfo=None)


def with_header(*header):
    return as_csv([*header, *BODY])


def split_times(table):
    return [["date", "hour", *HEADER[1:]], *([*row[0].split(), *row[1:]] for row in table[1:])]


SAME = {
    "clean": as_csv(CLEAN),
    "with a BOM": codecs.BOM_UTF8 + as_csv(CLEAN),
    "UTF-16 with tabs": as_csv(CLEAN, "utf-16", delimiter="\t"),
    "UTF-16 without a BOM": as_csv(CLEAN, "utf-16-le"),
    "decomposed accents": as_csv(CLEAN).replace("é".encode(), "e\u0301".encode()),
    "old Mac line ends": as_csv(CLEAN, lineterminator="\r"),
    "all quoted": as_csv(CLEAN, quoting=csv.QUOTE_ALL),
    "spaces around cells": as_csv(CLEAN).replace(b",", b" , "),
    "gzip": gzip.compress(as_csv(CLEAN)),
    "semicolons": as_csv(CLEAN, delimiter=";"),
    "decimal commas": b"sep=;\n" + as_csv(rows(number=comma), delimiter=";"),
    "quoted decimal commas": as_csv(rows(number=comma)),
    "thousands commas": as_csv(rows(number="{:,}".format)),
    "thousands points": as_csv(
        rows(number=lambda n: f"{n:_}".replace(".", ",").replace("_", ".")), delimiter=";"
    ),
    "thousands spaces": as_csv(rows(number=lambda n: f"{n:_}".replace("_", "\u00a0"))),
    "exponents": as_csv(rows(number=lambda n: comma(f"{n:.6E}")), delimiter=";"),
    "a title": as_csv([["Heat pump, north"], ["Exported", "2024-05-01 12:00"], [], *CLEAN]),
    "empty rows and columns": as_csv([["", *row, ""] for row in ([], HEADER, [], *BODY, [], [])]),
    "empty rows to the sheet's end": as_csv(CLEAN) + b',"",\r\n' * 1_000_000,
    "xlsx with a cell in the last column": as_xlsx([[*row, *[None] * 16_380, ""] for row in CLEAN]),
    "row numbers": as_csv([["", *HEADER], *([n, *row] for n, row in enumerate(BODY))]),
    "the time last": as_csv([[*row[1:], row[0]] for row in CLEAN]),
    "a heading again, and a note": as_csv([*CLEAN[:3], HEADER, *CLEAN[3:], ["Source: meter"]]),
    "unsorted": as_csv([HEADER, *BODY[2:], BODY[1], BODY[0]]),
    "the time of day apart": as_csv(split_times(CLEAN)),
    "the hour as a number, before the date": as_csv(
        [["uur", "datum", *HEADER[1:]], *([at[11:13], at[:10], *values] for at, *values in BODY)]
    ),
    "ranges of hours": as_csv(rows(lambda t: f"{t:%Y-%m-%d %H:%M}-{t.hour + 1:02}:00")),
    "the zone in the heading": as_csv(
        rows(start=START + timedelta(hours=5.5), header=["time (GMT+5:30)", *HEADER[1:]])
    ),
    "a row of units above": with_header(["", "kW", "kW"], ["time", "cafe", "pump"]),
    "heat flow in words": with_header(["time", "cafe|heat flow [kW]", "pump|heat_flow [kW]"]),
    "other quantities": as_csv(
        [
            [*HEADER, "cafe|mass_flow [kg/h]", "cafe|temperature [deg F]"],
            *([*r, 1, 2] for r in BODY),
        ]
    ),
    "other headings": with_header(["", "CAFÉ  1.Heat demand (KW)", "Heat pump, north [kWth]"]),
    "ids of ports": with_header(["t", "cafe_in:heat_demand [kW]", "pump_out_heat_supplied [kW]"]),
    "energy per step": with_header(["time", "cafe [kWh]", "pump [kWh/h]"]),
    "a row of units": with_header(["time", "cafe", "pump"], ["", "kW", "[kW]"]),
    "a row of no units": with_header(HEADER, ["", "-", "KW"]),
    "rows of owners, fields and units": with_header(
        ["asset", "cafe", "pump"], ["field", "heat_demand", "heat_supplied"], ["unit", "kW", "kW"]
    ),
    "xlsx": as_xlsx(rows(naive, float)),
    "xlsx with text cells": as_xlsx([["Title"], [], *rows(number=comma)]),
    "xlsx with drifting times": as_xlsx(
        rows(lambda t: naive(t) - timedelta(milliseconds=3), float)
    ),
    "xlsx with the time of day apart": as_xlsx(
        [["date", "time", *HEADER[1:]]]
        + [[row[0].date(), row[0].time(), *row[1:]] for row in rows(naive, float)[1:]]
    ),
    "xlsx with a sheet for each": as_xlsx([r[:2] for r in CLEAN], [], [r[::2] for r in CLEAN]),
} | {
    f"times like {spelling}": as_csv(rows(spelling))
    for spelling in (
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y-%m-%d %H:%M:%S+00:00",
        "%Y/%m/%d %H:%M",
        "%Y%m%dT%H%M%S",
        "%Y%m%d%H",
        "%d-%m-%Y %H:%M",
        "%d.%m.%Y %H.%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%d %B %Y %H:%M",
        "%d-%b-%y %H:%M",
        "%a, %b %d, %Y %H:%M UTC",
    )
}
SAME |= {
    "another zone": as_csv(rows(lambda t: t.astimezone(ZoneInfo("Asia/Kolkata")).isoformat())),
    "Unix time": as_csv(rows(lambda t: int(t.timestamp()))),
    "Unix milliseconds": as_csv(rows(lambda t: int(t.timestamp()) * 1000)),
    "a spreadsheet's days": as_csv(rows(lambda t: round(t.timestamp() / 86400 + 25569, 5))),
    "midnight as 24:00": as_csv(CLEAN).replace(b"13 00:00", b"12 24:00"),
}


@pytest.mark.parametrize("way", SAME)
def test_a_table_gives_the_same_result_however_it_was_saved(way, tmp_path):
    result = result_with(SAME[way], tmp_path)
    assert figures(result) == approx(EXPECTED)
    assert codes(result) - {AS_UTC} == ALWAYS


NOTED = {
    "Windows-1252": (as_csv(CLEAN, "cp1252"), "encoding_assumed"),
    "a row twice": (as_csv([*CLEAN, BODY[1]]), "rows_repeated"),
    "a total": (as_csv([*CLEAN, ["Total", 6000, 12000]]), "text_ignored"),
    "a short year": (as_csv(rows("%d-%m-%y %H:%M")), "dates_assumed"),
    "a column of remarks": (
        as_csv([[*HEADER, "cafe|status"], *([*row, "open"] for row in BODY)]),
        "column_ignored",
    ),
    "a note in the margin": (as_xlsx([*CLEAN[:-1], [*CLEAN[-1], "", "Closed"]]), "column_ignored"),
    "a column for no asset": (
        as_csv([[*HEADER, "Café 12"], *([*row, "x"] for row in BODY)]),
        "column_ignored",
    ),
    "a sheet of notes": (as_xlsx([["Notes"]], CLEAN), "column_ignored"),
    "the simulator's two rows": (
        as_csv(
            [
                ["port_id", "cafe_in", "pump_out", ""],
                ["property", "heat_demand", "mass_flow", "heat_supplied"],
                ["datetime", "", "", ""],
                *([at, 1000 * a, 7, 1000 * b] for at, a, b in rows(number=float)[1:]),
            ]
        ),
        "unit_assumed",
    ),
}


@pytest.mark.parametrize("way", NOTED)
def test_what_is_assumed_or_left_out_gives_the_same_result_and_a_finding(way, tmp_path):
    content, code = NOTED[way]
    result = result_with(content, tmp_path)
    assert figures(result) == approx(EXPECTED)
    assert codes(result) - {AS_UTC} == ALWAYS | {code}


def test_the_order_of_day_and_month_follows_from_the_steps(tmp_path):
    start = START.replace(month=2, day=3)
    for spelling, order in (("%d/%m/%Y %H:%M", "day first"), ("%m/%d/%Y %H:%M", "month first")):
        result = result_with(as_csv(rows(spelling, start=start)), tmp_path)
        assert figures(result) == approx(EXPECTED)
        assert order in message(result, "dates_assumed")


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize(
    ("zone", "change"),
    [
        ("Europe/Amsterdam", "2019-03-30T23"),
        ("Europe/Amsterdam", "2019-10-26T23"),
        ("Europe/London", "2019-10-26T23"),
        ("America/New_York", "2019-11-03T04"),
    ],
)
def test_local_times_across_a_clock_change_equal_those_in_utc(zone, change, newest_first, tmp_path):
    start = datetime.fromisoformat(change).replace(tzinfo=UTC)
    header, *local = rows(lambda t: naive(t.astimezone(ZoneInfo(zone))), start=start)
    result = result_with(as_csv([header, *local[:: -1 if newest_first else 1]]), tmp_path)
    assert figures(result) == approx(figures(result_with(as_csv(rows(start=start)), tmp_path)))
    assert codes(result) == ALWAYS | {"time_zone_assumed"}


@pytest.mark.parametrize("empty", ["", "NaN", "#N/A"])
def test_an_empty_cell_is_a_gap_and_no_zero(empty, tmp_path):
    result = result_with(as_csv(CLEAN).replace(b"6000", empty.encode()), tmp_path)
    assert figures(result)["conversion"] == approx(2000)
    assert "series_gaps" in codes(result)


def test_three_decimals_after_a_comma_are_read_as_such_with_a_warning(tmp_path):
    table = rows(number=lambda n: comma(f"{n // 1000 + 1.5:.3f}"))
    result = result_with(as_csv(table, delimiter=";"), tmp_path)
    assert figures(result)["conversion"] == approx(4.5)
    assert "number_assumed" in codes(result, "WARNING")


def changed(old, new, **dialect):
    return as_csv(CLEAN, **dialect).replace(old.encode(), new.encode())


REFUSED = {
    "empty": (b"", "no series in it"),
    "no known heading": (with_header(["time", "a", "b"]), "no series in it"),
    "no rows": (as_csv([HEADER]), "no rows with a date"),
    "hours for times": (as_csv(rows(lambda t: t.hour)), "no date that can be read"),
    "a bad first date": (changed("12 22:00", "32 22:00"), "2019-01-32"),
    "a bad date": (changed("13 00:00", "13 25:00"), "row 4 has values, but '2019-01-13 25:00'"),
    "a lost date": (changed("2019-01-13 00:00", ""), "row 4 has values"),
    "text for a number": (changed("6000", "6 MW"), "'6 MW' in row 4"),
    "infinity": (changed("6000", "inf"), "'inf' in row 4"),
    "both decimal marks": (changed("500.25", "500,25", delimiter=";"), "with a decimal point"),
    "unquoted decimal commas": (changed("500.25", "500,25"), "row 4 has a value under no heading"),
    "1.000 beside 2000": (
        as_csv([HEADER, [BODY[0][0], "1.000", "2000"], [BODY[1][0], "500", "0"]], delimiter=";"),
        "'1.000' in row 2 can be read in two ways",
    ),
    "days or months": (
        as_csv([HEADER, *([f"01/0{n + 1}/2019", *values] for n, values in enumerate(VALUES))]),
        "day first or month first",
    ),
    "two values for one time": (changed("13 00:00", "12 22:00"), "rows 2 and 4 have the same time"),
    "a zone on some times": (changed("13 00:00", "13 00:00+01:00"), "only some times have a zone"),
    "an unknown unit": (changed("[kW]", "[BTU]"), "'BTU'"),
    "other headings lower down": (
        as_csv([*CLEAN[:3], ["time", HEADER[2], HEADER[1]], *CLEAN[3:]]),
        "row 4 has other headings",
    ),
    "two units": (with_header(HEADER, ["", "MW", "kW"]), "'kW and MW'"),
    "milliwatts": (changed("[kW]", "[mW]"), "'mW'"),
    "a name that two assets have": (changed("pump|", "Twin|"), "fits 2 assets"),
    "a series twice": (changed("pump|heat_supplied", "cafe|heat_demand"), "given twice"),
    "xls": (b"\xd0\xcf\x11\xe0 and more", "Save it as plain xlsx"),
    "a damaged workbook": (SAME["xlsx"][:900], "damaged"),
    "damaged gzip": (SAME["gzip"][:-20], "damaged"),
    "too large": (as_csv(CLEAN) + b"\n" * 100_000, "KPI_MAX_SERIES_FILE_BYTES"),
    "too large unpacked": (gzip.compress(b"\n" * 200_000), "KPI_MAX_SERIES_FILE_BYTES"),
    "too large a workbook": (
        zipped({"[Content_Types].xml": " " * 200_000}),
        "KPI_MAX_SERIES_FILE_BYTES",
    ),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_a_table_that_is_unclear_is_refused_with_the_cause(fault, tmp_path):
    content, cause = REFUSED[fault]
    with pytest.raises(InputError) as refusal:
        result_with(content, tmp_path, limits=Limits(max_series_file_bytes=100_000))
    assert cause in str(refusal.value)


def test_a_tables_cells_count_against_the_sample_limit(tmp_path):
    with pytest.raises(InputError, match="KPI_MAX_SAMPLES"):
        result_with(as_csv(CLEAN), tmp_path, limits=Limits(max_samples=8760 + 7))


def test_several_files_are_read_together(tmp_path):
    (tmp_path / "a").write_bytes(as_csv([row[:2] for row in CLEAN]))
    (tmp_path / "b").write_bytes(as_xlsx([row[::2] for row in CLEAN]))
    result = evaluate(DESIGN, time_series=[tmp_path / "a", str(tmp_path / "b")]).to_dict()
    assert figures(result) == approx(EXPECTED)


def test_times_without_a_zone_warn_only_where_a_price_depends_on_them(tmp_path):
    assert AS_UTC in codes(result_with(as_csv(CLEAN), tmp_path), "WARNING")
    assert AS_UTC not in codes(result_with(with_header(["time (UTC)", *HEADER[1:]]), tmp_path))
    one_price = DESIGN.replace(PRICES, value("cost", 5, "EUR/MWh"))
    assert AS_UTC not in codes(result_with(as_csv(CLEAN), tmp_path, one_price))


@pytest.mark.parametrize("spelling", ["%b-%y", "%B %Y", "%m/%Y", "%Y-%m", "%d-%b-%y"])
def test_a_row_may_be_a_month(spelling, tmp_path):
    months = [[START.replace(month=n, day=1).strftime(spelling), n] for n in range(1, 13)]
    result = result_with(as_csv([["month", "cafe [MWh]"], *months]), tmp_path)
    assert result["energy"]["consumption"] == approx(78 * 3.6e9)


DOUBTS = {
    "a marker for a gap": (changed("6000", "-999"), "number_assumed", "-999"),
    "1.200 beside 800": (
        b"time,cafe [kW]\n2019-01-01,800\n2019-01-02,1.200",
        "number_assumed",
        "1.200",
    ),
    "a unit in the title": (
        with_header(["Heat in kW"], ["time", "cafe", "pump"]),
        "unit_assumed",
        "says kW",
    ),
    "rows that lack their hour": (
        b"day,cafe [kWh]" + b"\n2019-01-01,5" * 24,
        "rows_repeated",
        "23",
    ),
    "values years apart": (b"day,cafe [kWh]\n2020-01-01,5\n2025-01-01,5", "steps_uneven", "long"),
    "no power, beside a profile": (
        b"day,house|current use\n2020-01-01,5",
        "column_ignored",
        "ESDL's own",
    ),
    "a building's": (b"day,hall [kW]\n2020-01-01,5", "column_ignored", "inside it"),
}


@pytest.mark.parametrize("doubt", DOUBTS)
def test_what_may_be_misread_or_is_not_used_warns(doubt, tmp_path):
    content, code, words = DOUBTS[doubt]
    hall = asset(
        "Building", asset("GasDemand", inlet(value("profile", 1, "MW")), id="house"), id="hall"
    )
    findings = result_with(content, tmp_path, DESIGN.replace("</area>", f"{hall}</area>"))[
        "findings"
    ]
    warnings = [
        item["message"]
        for item in findings
        if (item["code"], item["severity"]) == (code, "WARNING")
    ]
    assert any(words in warning for warning in warnings)


def test_an_endless_line_is_refused(tmp_path):
    with pytest.raises(InputError, match="a line is longer"):
        result_with(gzip.compress(as_csv(CLEAN) + b"," * 6_000_000), tmp_path)
