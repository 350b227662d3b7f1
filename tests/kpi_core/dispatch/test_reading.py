import re

import pytest
from pytest import approx

from kpi_core.dispatch import find_scenarios, read_scenario, solve
from kpi_core.findings import InputError
from kpi_core.parameters import Limits
from tests.support.scenarios import (
    EXAMPLE,
    PLANT,
    STORAGE,
    as_folder,
    as_workbook,
    example_tables,
    series,
    solved,
    tables,
    warnings_of,
)


@pytest.fixture(scope="module")
def clean():
    return solve(read_scenario(EXAMPLE))


def each_line(change):
    return lambda text: "\n".join(map(change, text.splitlines()))


def in_german(text):
    return re.sub(r"(\d)\.(\d)", r"\1,\2", text.replace(",", ";"))


def with_merged_regions(text):
    text = re.sub(r"(?m)^(coast|city|all)(,.*\n)\1,", r"\1\2,", text)
    return text.replace(",city,city\n", ",city,\n")


SAVED = {
    "with a mark and CRLF": (lambda text: text.replace("\n", "\r\n"), "utf-8-sig"),
    "with CR": (lambda text: text.replace("\n", "\r"), "utf-8"),
    "with semicolons and decimal commas": (in_german, "cp1252"),
    "with a stated delimiter": (lambda text: f"sep=;\n{in_german(text)}", "utf-8"),
    "with tabs in UTF-16": (lambda text: text.replace(",", "\t"), "utf-16"),
    "with empty edges": (
        lambda text: ",,,\n" + each_line(lambda line: f",{line},,")(text),
        "utf-8",
    ),
    "with blank lines": (each_line(lambda line: f"{line}\n"), "utf-8"),
    "quoted": (each_line(lambda line: '"{}"'.format(line.replace(",", '","'))), "utf-8"),
    "padded": (lambda text: text.replace(",", " , "), "utf-8"),
    "with percentages": (lambda text: text.replace("0.58", "58%").replace("0.85", "85 %"), "utf-8"),
    "with thousands marks": (lambda text: text.replace("2000", '"2,000.00"'), "utf-8"),
    "with merged regions": (with_merged_regions, "utf-8"),
    "with a title": (lambda text: f"Coast and city, winter 2030\nBy: planning\n\n{text}", "utf-8"),
    "with a title and semicolons": (lambda text: f"Costs, 2030\n{in_german(text)}", "utf-8"),
    "with a title beside a margin": (
        lambda text: "Scenario 2030\n" + each_line(lambda line: f",{line}")(text),
        "utf-8",
    ),
    "with other words for inf": (lambda text: text.replace(",inf", ",∞"), "utf-8"),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_gives_the_same_however_it_was_saved(tmp_path, clean, way):
    change, encoding = SAVED[way]
    texts = {name: change(text) for name, text in example_tables().items()}
    assert texts != example_tables()
    results = solve(read_scenario(as_folder(tmp_path, texts, encoding)))
    assert (results.objective, results.findings) == (approx(clean.objective, rel=1e-12), ())
    assert (results.meta, list(results.flows)) == (clean.meta, list(clean.flows))


def test_a_workbook_with_merged_cells_gives_the_same(tmp_path, clean):
    merged = [
        ("power plants", "A2:A3"),
        ("power plants", "E2:E5"),
        ("heat demand series", "B1:C1"),
        ("electricity storages", "D2:E2"),
    ]
    results = solve(read_scenario(as_workbook(tmp_path / "a.xlsx", example_tables(), merged)))
    assert (results.objective, results.findings) == (approx(clean.objective, rel=1e-12), ())
    assert results.meta == clean.meta | {"heat": "True"}


def test_a_workbook_may_have_a_merged_title_above_each_table(tmp_path, clean):
    texts = {name: f"Winter 2030\n{text}" for name, text in example_tables().items()}
    merged = [(name, "A1:C1") for name in texts]
    results = solve(read_scenario(as_workbook(tmp_path / "a.xlsx", texts, merged)))
    assert (results.objective, results.findings) == (approx(clean.objective, rel=1e-12), ())


def test_a_region_is_one_in_any_letter_case(tmp_path, clean):
    texts = example_tables()
    for name, spell in (("power plants", str.upper), ("power lines", str.title)):
        texts[name] = re.sub(
            r"\b(coast|city|all)\b(?=[,-]|$)", lambda found, s=spell: s(found[0]), texts[name]
        )
    assert "COAST" in texts["power plants"]
    results = solved(tmp_path, texts)
    assert (results.objective, results.findings) == (approx(clean.objective, rel=1e-12), ())
    assert list(results.prices) == list(clean.prices)


def test_the_guides_spellings_and_the_codes_give_the_same(tmp_path, clean):
    texts = example_tables()
    texts["heat-chp plants"] = re.sub(" (heat|elec|chp|hp)", r"_\1", texts.pop("chp-heat plants"))
    texts["Mobility demand series"] = texts.pop("mobility series")
    texts["power plants"] = texts["power plants"].replace("variable costs", "variable_cost")
    texts["power plants"] = texts["power plants"].replace("source region", "Source_Region")
    texts["data sources"] = ",source,url\ncosts,,"
    results = solved(tmp_path, texts)
    assert (results.objective, results.findings) == (approx(clean.objective, rel=1e-12), ())


@pytest.mark.parametrize(
    "name", ["annual limit", "annual electricity limit", "annual_limit_electricity"]
)
def test_each_spelling_of_a_plants_limit_counts(tmp_path, name):
    plants = f"{PLANT},{name}\nA,old,150,coal,0.4,DE,200\nA,new,100,gas,0.5,DE,inf"
    assert solved(tmp_path, tables(power_plants=plants)).objective == approx(32_000)


def test_the_row_that_pandas_writes_below_the_headings_is_no_step(tmp_path):
    demand = "region,A\nname,all\nstep,\n0,100\n1,200"
    assert solved(tmp_path, tables(electricity_demand_series=demand)).objective == approx(31_000)


def plants(row, more=""):
    return {"power_plants": f"{PLANT}{more}\nA,old,150,coal,0.4,DE{',0' * bool(more)}\n{row}"}


def demand(text):
    return {"electricity_demand_series": text}


def general(steps="2", price="co2 price,50"):
    return {"general": f",value\nnumber of time steps,{steps}\n{price}"}


FAULTS = [
    (plants("A,new,,gas,0.5,DE"), r"'power plants'.*row 3 \(A, new\), column 'capacity' is empty"),
    (plants("A,new,100,,0.5,DE"), r"row 3 \(A, new\), column 'fuel' is empty"),
    (plants("A,new,100,gas,0.5,DE,nan", ",downtime_factor"), "column 'downtime_factor' is empty"),
    (plants("A,,100,gas,0.5,DE"), "row 3, column 2 is empty"),
    (plants("A,new,much,gas,0.5,DE"), r"'much' in row 3 \(A, new\), column 'capacity' is not a"),
    (plants("A,new,-1,gas,0.5,DE"), r"row 3 \(A, new\), column 'capacity': it is -1"),
    (plants("A,new,100,gas,0,DE"), "column 'efficiency': it is 0"),
    (plants("A,new,100,gas,0.5,DE,10", ",downtime_factor"), "it is 10, and must be at most 1"),
    (plants("A,new,100,gaz,0.5,DE"), r"'power plants', row 3.*'fuel'.*'gaz'.*closest is 'DE, gas'"),
    (plants("A,new,100,gas,0.5,A"), "no fuel 'gas' in the region 'A'"),
    (plants("A,old,100,gas,0.5,DE"), r"row 3 repeats row 2 \(A, old\)"),
    (plants("", ",varible_costs"), "'power plants': the column 'varible_costs'.*'variable cost"),
    (plants("", ",downtime"), "the column 'downtime'.*'downtime factor'"),
    (plants("", ",Capacity"), "'capacity' and 'Capacity' are one column"),
    ({"power_plants": ",,capacity,fuel,source region\nA,a,1,gas,DE"}, "'efficiency' is missing"),
    ({"power_plants": None}, "the table 'power plants' is missing"),
    ({"power_line": ",capacity,efficiency"}, "no table 'power line'. Rename it to 'power lines'"),
    ({"power_lines": ",capacity,efficiency\nA-B,1,1"}, r"row 2 \(A-B\): the region 'B' has no"),
    ({"power_lines": ",capacity,efficiency\nA,1,1"}, "named after two regions"),
    ({"electricity_storages": f"{STORAGE}\nA,s,1,1,1,90,1,0"}, "'charge efficiency': it is 90"),
    ({"volatile_plants": ",,capacity\nA,wind,5"}, "'volatile series' has no column for it"),
    ({"heat_demand_series": series(A__oil=[1, 1])}, "'decentralised heat' has no row for the col"),
    ({"chp_heat_plants": ",,fuel,source region\nA,a,gas,DE"}, "needs a column 'capacity heat chp'"),
    (
        {"chp_heat_plants": ",,fuel,source region,capacity hp\nA,a,gas,DE,5"},
        "the column 'efficiency hp' is missing, which row 2",
    ),
    ({"commodity_sources": ",,costs,emission\nDE,coal,-30,400\nDE,gas,5,5"}, "an annual limit"),
    (demand(",A\n,all\n0,1\n1,"), "'electricity demand series'.*row 4, column 'A, all' is empty"),
    (demand(",A\n,all\n0,\n1,1"), "row 3, column 'A, all' is empty"),
    (demand(",A\n,all\n0,1\n1,x"), "'x' in row 4, column 'A, all' is not a number"),
    (demand(",A\n,all\n0,1\n1,inf"), "row 4, column 'A, all' is over"),
    (demand(",A\n,all\n0,1"), "it has 1 rows.*time steps is 2"),
    (demand(",A,A\n,all,all\n0,1,1\n1,1,1"), "'A, all' is there twice"),
    (demand("A,A\nhomes,shops\n70,5\n90,5"), "first column must count the steps"),
    (demand(series(A__all=[0, 0])), "there is no demand"),
    (demand(",A,A\n,all,more\n0,1,\n1,1,"), "row 3, column 'A, more' is empty"),
    ({"power_plants": f"{PLANT},annual limit\nA,a,1,gas,1,DE,"}, "'annual limit' is empty"),
    (plants("", ",var_costs"), "the column 'var_costs'.*'variable cost"),
    (plants("", ",down time"), "the column 'down time'.*'downtime factor'"),
    (general(steps="2.5"), "whole number"),
    (general(price="co2 price,"), r"'general'.*row 3 \(co2 price\) is empty"),
    (general(price="co2 prize,50"), "'co2 prize' is not known.*'co2 price'"),
]


@pytest.mark.parametrize(("changed", "cause"), FAULTS)
def test_a_fault_is_named_with_its_place(tmp_path, changed, cause):
    texts = tables(**changed)
    for path in (as_folder(tmp_path / "a", texts), as_workbook(tmp_path / "a.xlsx", texts)):
        with pytest.raises(InputError, match=cause) as raised:
            read_scenario(path)
        assert raised.value.code == "scenario_invalid"


@pytest.mark.parametrize(
    ("changed", "code", "cause"),
    [
        ({"notes": "a,b"}, "table_ignored", "'notes'"),
        (plants("A,new,100,gas,50,DE"), "scenario_suspect", "percent"),
        (plants("B,new,100,gas,0.5,DE"), "scenario_suspect", "no line"),
        ({"volatile_series": series(A__wind=[1, 1])}, "column_ignored", "no row for it"),
        (demand(series(A__all=[1, 1], A__solar=[-1, 0])), "column_ignored", "not above 0"),
        (demand(",A\n,all\n1,1\n0,1"), "scenario_suspect", "does not count up"),
        (demand(",A\n,all\n2030-01-01 01:00,1\n2030-01-01,1"), "scenario_suspect", "count up"),
        (plants("", ",yearly limit"), "column_ignored", "yearly limit"),
        (
            {"mobility": ",,efficiency,source,source region\nA,a,1,gas,DE"},
            "scenario_suspect",
            "no demand",
        ),
        ({"storages": "a,b"}, "table_ignored", "'storages'"),
    ],
)
def test_what_is_doubtful_gives_a_warning(tmp_path, changed, code, cause):
    assert cause in warnings_of(read_scenario(as_folder(tmp_path, tables(**changed))))[code]


@pytest.mark.parametrize(
    "changed",
    [
        {"power_lines": ",capacity,efficiency"},
        {"electricity_storages": f"{STORAGE}\nA,off,0,0,0,0,0,0"},
        {"general": "name,value\nname,base\nnumber of time steps,2\nco2 price,50"},
        {"general": "number of time steps,2\nco2 price,50"},
        demand(",A\n,all\n2030-01-01 00:00+01:00,100\n2030-01-01 01:00+01:00,200"),
    ],
)
def test_what_changes_nothing_gives_no_finding(tmp_path, changed):
    results = solved(tmp_path, tables(**changed))
    assert (results.objective, results.findings) == (approx(31_000), ())


@pytest.mark.parametrize("delimiter", [",", ";"])
def test_a_table_that_does_not_show_its_decimal_mark_takes_that_of_the_others(tmp_path, delimiter):
    def localised(text):
        return re.sub(r"(\d)\.(\d)\b", r'"\1,\2"', text.replace(",", delimiter))

    wind = {"volatile_plants": ",,capacity\nA,a,1.000", "volatile_series": series(A__a=[0.1, 0.1])}
    texts = {name: localised(text) for name, text in tables(**wind).items()}
    assert solved(tmp_path, texts).objective == approx(100 * 100)


@pytest.mark.parametrize(
    "changed",
    [
        {"commodity_sources": ",,costs,emission\nDE,coal,20,400\nDE,gas,50,200,5"},
        general(price="co2 price,50,5"),
    ],
)
def test_a_number_beside_a_table_is_refused_where_it_can_be_a_decimal_comma(tmp_path, changed):
    with pytest.raises(InputError, match="row 3 has 5 in a column without a heading"):
        solved(tmp_path, tables(**changed))
    workbook = as_workbook(tmp_path / "a.xlsx", tables(**changed))
    assert solve(read_scenario(workbook)).objective == approx(31_000)


def test_a_table_in_another_format_is_not_passed_over(tmp_path):
    (as_folder(tmp_path, tables()) / "power lines.txt").touch()
    with pytest.raises(InputError, match=r"'power lines\.txt' is no CSV"):
        read_scenario(tmp_path)


def test_a_column_of_remarks_may_have_holes(tmp_path):
    text = f"{PLANT},owner\nA,old,150,coal,0.4,DE,\nA,new,100,gas,0.5,DE,the city"
    results = solved(tmp_path, tables(power_plants=text))
    assert (results.objective, warnings_of(results)) == (approx(31_000), {})


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "cannot be read"), (b"a,b", "no xlsx workbook"), (b"PK\x03\x04", "damaged")],
)
def test_a_file_that_is_no_scenario_is_refused(tmp_path, content, cause):
    if content:
        (tmp_path / "a.xlsx").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_scenario(tmp_path / "a.xlsx")


def test_a_scenario_past_a_limit_is_refused(tmp_path):
    with pytest.raises(InputError, match="KPI_MAX_SERIES_FILE_BYTES"):
        read_scenario(EXAMPLE, limits=Limits(max_series_file_bytes=100))
    many = "".join(f"\nA,{number},1,gas,0.5,DE" for number in range(2300))
    with pytest.raises(InputError, match="variables"):
        read_scenario(as_folder(tmp_path, tables([1] * 8760, power_plants=PLANT + many)))


def test_scenarios_are_found_by_what_they_hold(tmp_path):
    expected = [as_workbook(tmp_path / "a.xlsx", tables()), as_folder(tmp_path / "b", tables())]
    as_folder(tmp_path / "other_csv", {"notes": "a"})
    (tmp_path / "~$a.xlsx").touch()
    assert find_scenarios(tmp_path) == expected


@pytest.mark.parametrize("delimiter", [",", "\t"])
@pytest.mark.parametrize(
    ("changed", "warns"),
    [
        (plants("A,new,2.000,gas,0.5,DE"), True),
        (demand(",A\n,all\n0,2.000\n1,100"), True),
        (plants("A,new,12.345,gas,0.5,DE"), False),
        (plants("A,new,2.000,gas,0.500,DE"), False),
    ],
)
def test_three_decimals_that_stand_out_warn_whatever_the_delimiter(
    tmp_path, delimiter, changed, warns
):
    texts = {name: text.replace(",", delimiter) for name, text in tables(**changed).items()}
    assert ("number_assumed" in warnings_of(read_scenario(as_folder(tmp_path, texts)))) == warns
