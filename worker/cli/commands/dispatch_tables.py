"""The scenarios' summaries as the log's rows, and as tables for the terminal."""

from collections.abc import Mapping

from kpi_core.figures import number_text
from kpi_core.model.arrays import Json
from kpi_core.output.tables import Table

_FIGURES = {
    "objective": ("objective_eur", "Objective, EUR", 0),
    "emissions": ("emissions_t", "CO2, t", 0),
    "shortage": ("shortage_mwh", "Shortage, MWh", 1),
    "excess": ("excess_mwh", "Excess, MWh", 1),
    "mean_mcp": ("mean_mcp_eur_per_mwh", "Mean MCP, EUR/MWh", 2),
}
_PLANTS_SHOWN = 15

LOG_COLUMNS = ("scenario", "status", *(own[0] for own in _FIGURES.values()), "seconds", "messages")


def log_rows(summaries: Mapping[str, Json]) -> list[list[object]]:
    return [
        [
            name,
            "failed" if "error" in own else "solved",
            *map(own.get, (*_FIGURES, "seconds")),
            own.get("error") or " ".join(_warnings(own)),
        ]
        for name, own in summaries.items()
    ]


def _warnings(summary: Json) -> list[str]:
    return [own["message"] for own in summary["findings"] if own["severity"] == "WARNING"]


def shown_tables(summaries: Mapping[str, Json]) -> list[Table]:
    overview = Table(
        "Dispatch",
        ["Scenario", *(title for _, title, _ in _FIGURES.values())],
        [
            [
                f"{name} (failed)" if "error" in own else name,
                *(number_text(own.get(key), decimals) for key, (*_, decimals) in _FIGURES.items()),
            ]
            for name, own in summaries.items()
        ],
    )
    only, *others = summaries.values()
    return [overview] if others else [overview, _prices(only), _plants(only)]


def _prices(summary: Json) -> Table:
    rows = [[bus, number_text(price, 2)] for bus, price in summary["mean_prices"].items()]
    return Table("Prices by the linear program", ["Bus", "Mean, EUR/MWh"], rows)


def _plants(summary: Json) -> Table:
    plants = summary["merit_order"]
    shown = sorted(plants, key=lambda plant: -plant["production"])[:_PLANTS_SHOWN]
    rows = [
        [
            f"{plant['region']} {plant['subtag']}{' (CHP)' * (plant['tag'] == 'chp')}",
            number_text(plant["costs_total"], 2),
            *(number_text(plant[key]) for key in ("capacity", "production")),
        ]
        for plant in plants
        if plant in shown
    ]
    title = (
        f"Merit order, of the {len(shown)} that make most"
        if plants[len(shown) :]
        else "Merit order"
    )
    return Table(title, ["Plant", "EUR/MWh", "MW", "MWh"], rows)
