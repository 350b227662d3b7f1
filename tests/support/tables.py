"""One small design, and its series as a table that can be saved in many ways."""

import csv
import io
import zipfile
from datetime import UTC, datetime, timedelta

import openpyxl

from kpi_core.evaluate import evaluate
from tests.support.build import asset, element, hourly, inlet, outlet, system

START = datetime(2019, 1, 12, 22, tzinfo=UTC)
HEADER = ["time", "Café 1|heat_demand [kW]", "pump|heat_supplied [kW]"]
VALUES = [[1000.5, 2000], [3000.5, 4000], [500.25, 6000], [1498.75, 0]]
# The price depends on the hour, so a table that is read an hour off gives another bill.
PRICES = hourly("cost", [n % 24 for n in range(8760)], "EUR/MWh")
DESIGN = system(
    asset("HeatingDemand", inlet(id="cafe_in"), id="cafe", name="Café 1"),
    asset("HeatPump", outlet(id="pump_out"), id="pump", name="Heat pump, north", COP=2),
    asset("HeatingDemand", id="twin1", name="Twin"),
    asset("HeatingDemand", id="twin2", name="Twin"),
    carriers=[element("carrier", "ElectricityCommodity", PRICES, id="grid")],
)
# Means of 1,500 and 3,000 kW. The pump takes 1, 2, 3 and 0 MWh at 22, 23, 0 and 1 EUR.
EXPECTED = {"consumption": 1500, "conversion": 3000, "opex": (22 + 46) / 4 * 8760}


def rows(time="%Y-%m-%d %H:%M", number=str, start=START, header=HEADER):
    spell = time if callable(time) else lambda moment: moment.strftime(time)
    return [
        list(header),
        *(
            [spell(start + timedelta(hours=hour)), *map(number, values)]
            for hour, values in enumerate(VALUES)
        ),
    ]


def as_csv(table, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(table)
    return text.getvalue().encode(encoding)


def as_xlsx(*sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for table in sheets:
        sheet = book.create_sheet()
        for row in table:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def pi_series(location, parameter, units, events, extra=""):
    """Each event is (date and time, value) or (date and time, value, flag)."""
    listed = "\n".join(
        f'<event date="{at[:10]}" time="{at[11:]}:00" value="{amount}" flag="{(*flag, 0)[0]}"/>'
        for at, amount, *flag in events
    )
    return (
        f"<series><header><locationId>{location}</locationId><parameterId>{parameter}"
        f"</parameterId><missVal>-999.0</missVal><units>{units}</units>{extra}</header>\n"
        f"{listed}</series>"
    )


def as_pi(*series, zone="<timeZone>0.0</timeZone>"):
    root = '<?xml version="1.0"?>\n<TimeSeries xmlns="http://www.wldelft.nl/fews/PI">'
    return f"{root}{zone}{''.join(series)}</TimeSeries>".encode()


def clean_pi(start=START, **options):
    _, *table = rows(start=start)
    return as_pi(
        pi_series("cafe", "ThermalConsumption", "kW", [(at, kw) for at, kw, _ in table]),
        pi_series("pump", "ThermalProduction", "kW", [(at, kw) for at, _, kw in table]),
        **options,
    )


def result_with(content, folder, design=DESIGN, **options):
    (folder / "series").write_bytes(content)
    return evaluate(design, time_series=folder / "series", **options).to_dict()


def figures(result):
    """Mean kW, and EUR a year."""
    mean = {name: result["energy"][name] / 8760 / 3.6e6 for name in ("consumption", "conversion")}
    return mean | {"opex": result["financials"]["opex"]["All"]}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return saved.getvalue()
