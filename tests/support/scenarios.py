"""Small dispatch scenarios, as text by table."""

import csv
import io
from pathlib import Path

from openpyxl import Workbook

from kpi_core.dispatch import read_scenario, solve

EXAMPLE = Path(__file__).parents[2] / "examples" / "coast_and_city_csv"
PLANT = ",,capacity,fuel,efficiency,source region"
STORAGE = (
    ",,energy content,charge capacity,discharge capacity,charge efficiency,discharge efficiency,"
    "loss rate"
)


def series(**columns):
    """Each name is region__name."""
    names = [name.split("__") for name in columns]
    headings = ["".join(f",{name[level].replace('_', ' ')}" for name in names) for level in (0, 1)]
    rows = enumerate(zip(*columns.values(), strict=True))
    return "\n".join([*headings, *(",".join(map(str, [step, *row])) for step, row in rows)])


def tables(demand=(100, 200), **changed):
    """With CO2, power from coal costs 100 EUR/MWh and emits 1,000 kg, and from gas 120 and 400."""
    usual = {
        "general": f",value\nyear,2030\nnumber of time steps,{len(demand)}\nco2 price,50\n"
        "name,base",
        "commodity sources": ",,costs,emission\nDE,coal,20,400\nDE,gas,50,200",
        "power plants": f"{PLANT}\nA,old,150,coal,0.4,DE\nA,new,100,gas,0.5,DE",
        "electricity demand series": series(A__all=demand),
    }
    changed = {name.replace("_", " "): text for name, text in changed.items()}
    return {name: text for name, text in (usual | changed).items() if text is not None}


def as_folder(folder, texts, encoding="utf-8"):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (folder / f"{name}.csv").write_bytes(text.encode(encoding))
    return folder


def as_workbook(file, texts, merged=()):
    """`merged` holds pairs of a table and a range."""

    def typed(text):
        try:
            return float(text) if text != "inf" else text
        except ValueError:
            return {"": None, "true": True}.get(text, text)

    book = Workbook()
    book.remove(book.active)
    for name, text in texts.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(io.StringIO(text)):
            sheet.append(list(map(typed, row)))
    for name, cells in merged:
        book[name].merge_cells(cells)
    book.save(file)
    return file


def example_tables():
    return {file.stem: file.read_text() for file in EXAMPLE.iterdir()}


def solved(folder, texts, **options):
    return solve(read_scenario(as_folder(folder, texts), **options))


def flow(results, origin="", target=""):
    """The one flow between nodes whose names start like this."""
    ends = {name: name.split(" -> ") for name in results.flows}
    [name] = [n for n, (a, b) in ends.items() if a.startswith(origin) and b.startswith(target)]
    return list(results.flows[name])


def warnings_of(subject):
    return {
        finding.code: finding.message
        for finding in subject.findings
        if finding.severity == "WARNING"
    }
