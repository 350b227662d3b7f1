"""What holds for the ledger and for `explain`, whatever the design."""

from collections import Counter

from pytest import approx

from kpi_core.figures import FIGURES


def assert_ledger_adds_up(evaluation, esdl=None):
    """With its `esdl`, each price must also stand on the line that is given for it."""
    result, npv, tco = evaluation.to_dict(), Counter(), Counter()
    lines = esdl and esdl.splitlines()
    for row in evaluation.ledger():
        if row["amount"] is not None:
            assert row["amount"] == approx(row["quantity"] * row["price"])
            npv[row["asset"]] += row["present_value"] * (row["side"] == "cost")
            tco[row["asset"]] += row["amount"] * (row["side"] == "cost")
        if lines and "line" in (row["price_from"] or {}):
            tag = lines[row["price_from"]["line"] - 1].split()[0].lower()
            kind = row["kind"].replace("_", "")
            assert tag.startswith(
                ("<cost", "<profile") if kind in ("fuel", "export") else f"<{kind}"
            )
    for name, sums in (("npv", npv), ("tco", tco)):
        assert sums.total() == approx(result["financials"][name])
        for key, figures in result["asset_financials"].items():
            assert sums[key] == approx(figures[name], abs=1e-6)
    for figures in (result["financials"], *result["allocation"].values()):
        if figures["lcoe"] is not None:
            assert sum(figures["lcoe_parts"].values()) == approx(figures["lcoe"])


def assert_gives_the_cash_flow(evaluation):
    """The payments add up to each row, in each year."""
    flow, sums = evaluation.to_dict()["cash_flow"], Counter()
    for row in evaluation.ledger():
        sums[
            _ROWS.get(row["kind"], "opex" if row["side"] == "cost" else row["kind"]), row["year"]
        ] += row["amount"] or 0
    rows = {*_ROWS.values(), "opex", "heat_sales", "operating_subsidy", "residual_value"}
    for name in rows | ({"loan_drawn", "interest", "repayment", "tax"} & flow.keys()):
        assert [sums[name, year] for year in flow["year"]] == approx(flow[name], abs=1e-6), name


_ROWS = {
    **dict.fromkeys(("investment", "installation", "development", "decommissioning"), "capex"),
    "investment_subsidy": "subsidy",
    "standing_charge": "standing_charges",
    "connection_fee": "connection_fees",
}


def assert_explains_all(evaluation, targets):
    """Each known figure has its terms or its inputs, the terms add up, and it fits on a screen."""
    for of in targets:
        for name in FIGURES:
            explanation = evaluation.explain(name, of)
            assert len(explanation.to_text().splitlines()) <= 45, (name, of)
            found = explanation.to_dict()
            if found["figure"] and found["value"]:
                assert found["terms"] or found["inputs"], (name, of)
            if found["terms"] and found["value"] is not None and name != "primary_energy_factor":
                total = sum(term["value"] or 0 for term in found["terms"])
                assert total == approx(found["value"], rel=1e-7, abs=1e-6), (name, of)
