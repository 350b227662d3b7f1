import pytest

from tests.support.build import area, asset, codes, costs, element, kpis, message, system


def pipe(price, **attributes):
    return asset("Pipe", costs(fixedOperational=(price, "EUR/yr")), **attributes)


def opex(place):
    return place["financials"]["opex"]["All"]


def test_each_area_holds_all_that_lies_in_it():
    house = asset("Building", pipe(1, id="p1"), id="house")
    north = area("north", pipe(100, id="p100"), area("street", pipe(10, id="p10"), house))
    result = kpis(system(north, area("empty"), pipe(1000)))
    by_area = {key: opex(place) for key, place in result["areas"].items()}
    assert by_area == {"top": 1111, "north": 111, "street": 11, "empty": 0}
    assert opex(result) == 1111


def test_catalogue_entries_never_count():
    measures = element("measures", "Measures", element("measure", "Measure", pipe(1, id="m")))
    templates = element(
        "templates", "Templates", element("assetTemplate", "AssetTemplate", pipe(2))
    )
    result = kpis(system(measures, outside=templates))
    assert (opex(result), result["asset_financials"]) == (0, {})
    assert "2 assets" in message(result, "costs_outside_design")


def test_an_asset_inside_one_of_an_unknown_class_still_counts():
    result = kpis(system(asset("Skyscraper", asset("Pipe", costs(investment=(7, "EUR"))), id="b")))
    assert result["financials"]["capex"]["All"] == 7
    assert "Skyscraper" in message(result, "asset_not_counted")


def test_only_the_first_instance_counts():
    result = kpis(system(pipe(1), outside=element("instance", "Instance", area("x", pipe(2)))))
    assert opex(result) == 1
    assert "instances_ignored" in codes(result)


@pytest.mark.parametrize(
    ("include_optional", "counted", "left_out", "severity"),
    [(False, 1, "3 assets", "WARNING"), (True, 3, "2 assets", "INFO")],
)
def test_assets_that_are_not_enabled_are_left_out_in_one_finding(
    include_optional, counted, left_out, severity
):
    closed = asset("Building", pipe(4, id="c"), id="house", state="DISABLED")
    esdl = system(pipe(1), pipe(2, id="b", state="OPTIONAL"), closed)
    result = kpis(esdl, include_optional=include_optional)
    assert opex(result) == counted
    assert message(result, "assets_not_enabled").startswith(left_out)
    assert "assets_not_enabled" in codes(result, severity)


def test_a_joint_or_building_without_costs_is_no_entry():
    assert kpis(system(asset("Joint"), asset("Building", id="b")))["asset_financials"] == {}


def test_two_assets_with_one_name_are_two_entries():
    result = kpis(system(pipe(1, name="Main"), pipe(2, id="b", name="Main")))
    assert {key: item["opex"] for key, item in result["asset_financials"].items()} == {
        "a": 1,
        "b": 2,
    }


def test_no_asset_is_lost_to_a_repeated_or_missing_id():
    result = kpis(system(pipe(1), pipe(2, id="a#2"), pipe(4), pipe(8, id=None)))
    assert [item["opex"] for item in result["asset_financials"].values()] == [1, 2, 4, 8]
    assert "id_not_unique" in codes(result)


@pytest.mark.parametrize(
    ("esdl_class", "category"),
    [
        ("PVPark", "Production"),
        ("EVChargingStation", "Consumption"),
        ("WaterBuffer", "Storage"),
        ("CheckValve", "Transport"),
        ("FuelCell", "Conversion"),
        ("BiomassHeater", "Conversion"),
    ],
)
def test_the_category_comes_from_the_class_hierarchy(esdl_class, category):
    result = kpis(system(asset(esdl_class, costs(investment=(5, "EUR")))))
    assert result["financials"]["capex"][category] == 5


@pytest.mark.parametrize("esdl_class", ["FusionReactor", "Insulation"])
def test_a_priced_asset_that_cannot_count_warns(esdl_class):
    result = kpis(system(asset(esdl_class, costs(investment=(5, "EUR")))))
    assert result["financials"]["capex"]["All"] == 0
    assert esdl_class in message(result, "asset_not_counted")
