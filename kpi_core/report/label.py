"""The heat's label and each consumer's full cost, from the JSON result, as text."""

from kpi_core.model.results import Json
from kpi_core.report.text_table import Table, figure
from kpi_core.units import MWH

CAUTION = "This label is an indication, and no certificate."

_ORIGINS = {"renewable": "Renewable", "waste": "Waste heat", "chp": "CHP"}
_NEGLIGIBLE = 1e-3


def origin_shares(label: Json) -> dict[str, float]:
    """Each origin's share of the heat, by the name to show. Empty if no supply is known."""
    if label["renewable_share"] is None:
        return {}
    shares = {title: label[f"{key}_share"] for key, title in _ORIGINS.items()}
    unknown = label["unknown_share"]
    return shares | {"Other": max(0.0, 1 - sum(shares.values()) - unknown), "Unknown": unknown}


def efficient_until(label: Json) -> str:
    """
    >>> efficient_until({"efficient": {"2026": True, "2028": True, "2035": False}})
    'until 2034'
    """
    for position, (year, verdict) in enumerate(label["efficient"].items()):
        if not verdict and position == 0:
            return "unknown" if verdict is None else "no"
        if not verdict:
            return f"{'at least ' * (verdict is None)}until {int(year) - 1}"
    return "also after 2050"


def known_renewable_share(label: Json) -> float | None:
    """As a fraction. None in place of a 0 that says nothing, since some origin is unknown."""
    share: float | None = label["renewable_share"]
    return None if share == 0 and label["unknown_share"] > _NEGLIGIBLE else share


def renewable_share(label: Json) -> str:
    """In percent. It is only a lower bound if some heat has no known origin."""
    if (share := known_renewable_share(label)) is None:
        return "-"
    return f"{'at least ' * (label['unknown_share'] > _NEGLIGIBLE)}{figure(share, 0, unit=0.01)}"


def label_table(result: Json) -> Table:
    label, shares = result["label"], origin_shares(result["label"])
    rows = [(f"{name} (%)", figure(share, 1, 0.01)) for name, share in shares.items() if share]
    rows += [
        ("CO2 per GJ delivered, with pumping (kg/GJ)", figure(label["co2_per_gj"], 1)),
        ("Primary fossil energy factor", figure(label["primary_energy_factor"], 2)),
        ("Electricity for pumping (MWh/yr)", figure(label["pumping"], 0, MWH)),
        ("Efficient by the EU's test", efficient_until(label)),
    ]
    return Table("The heat's label, as an indication", ("KPI", "Value"), rows * bool(shares))


def consumer_table(result: Json, most: int) -> Table:
    shares = {key: own for key, own in result["allocation"].items() if own["lcoe"] is not None}
    rows = [
        (
            result["assets"][key]["name"],
            figure(result["asset_energy"][key]["consumption"], 0, MWH),
            figure(shares[key]["eac"]),
            figure(shares[key]["lcoe"], 2),
            figure(shares[key]["emissions"], 1),
            figure(shares[key]["per_gj"], 1),
        )
        for key in sorted(shares, key=lambda key: -shares[key]["lcoe"])[:most]
    ]
    title = "Each consumer's full cost"
    if len(rows) < len(shares):
        title = f"The {most} dearest of {len(shares):,} consumers, at their full cost"
    header = ("Consumed\nMWh/yr", "EAC\nEUR/yr", "LCOE\nEUR/MWh", "CO2\nt/yr", "CO2\nkg/GJ")
    return Table(title, ("Consumer", *header), rows)
