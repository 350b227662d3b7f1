import re
import shutil
from datetime import datetime

import pytest
from playwright.sync_api import sync_playwright

from kpi_core import __version__
from tests.support.build import asset, costs, system
from tests.support.command import omotes_kpi
from tests.support.designs import boiler_design
from tests.support.reference import EXAMPLE_ESDL, EXAMPLE_SERIES

CHARTED = [
    "Whether the network can work",
    "Origin of the heat",
    "Cost breakdown",
    "Cash flow",
    "Supply over time",
    "Load duration curve",
    "Merit order",
    "Sensitivity",
    "Map",
]


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    assert chromium, "Chromium is not installed; `make test` installs it."
    with sync_playwright() as playwright:
        # No name resolves, so a request for anything could not leave the machine.
        offline = ["--host-resolver-rules=MAP * ~NOTFOUND"]
        yield playwright.chromium.launch(executable_path=chromium, args=offline)


@pytest.fixture
def report(browser, tmp_path):
    """Opens the report of the arguments, and checks that it is quiet and asks for nothing."""

    def opened(*arguments):
        path = tmp_path / "report.html"
        done = omotes_kpi("report", *arguments, "-o", path)
        assert done.returncode == 0, done.stderr
        page, complaints, requests = browser.new_page(), [], []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda complaint: complaints.append(complaint))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri(), wait_until="networkidle")
        # On a busy machine the network is idle before the page is parsed.
        page.wait_for_load_state("load")
        assert (complaints, requests) == ([], [path.as_uri()])
        return page

    return opened


def charts(page):
    drawn = page.locator("figure:has(svg path)").all()
    return [
        each.get_attribute("aria-label") for each in drawn if each.bounding_box()["height"] > 50
    ]


def test_the_example_has_every_chart_and_fits_a_phone(report):
    page = report(EXAMPLE_ESDL, "--time-series", EXAMPLE_SERIES, "--heat-tariff", 110)
    assert charts(page) == CHARTED
    assert page.locator(".empty").count() == 0
    assert "Payback time" in page.locator("dl").inner_text()
    assert "River heat pump" in page.get_by_label("Map", exact=True).text_content()
    page.set_viewport_size({"width": 380, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 380


OVERLAPS = """() => {
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), boxes = [];
    for (let node; node = walker.nextNode();) {
        if (!node.data.trim() || node.parentElement.closest("style")) continue;
        const range = document.createRange();
        range.selectNodeContents(node);
        for (const box of range.getClientRects()) boxes.push([node, box]);
    }
    const shared = (a, b, from, to) => Math.min(a[to], b[to]) - Math.max(a[from], b[from]);
    // A line's box is higher than its letters.
    const meet = (a, b) => shared(a, b, "left", "right") > 1
        && shared(a, b, "top", "bottom") > 0.25 * Math.min(a.height, b.height);
    return boxes.flatMap(([node, box], at) => boxes.slice(at + 1)
        .filter(([other, its]) => other !== node && meet(box, its))
        .map(([other]) => [node.data, other.data]));
}"""
PLANNED = (
    *(
        "--heat-tariff",
        "2026:45,2040:60",
        "--connection-ramp",
        "30,55,75,90",
        "--connections",
        2600,
    ),
    *("--retail-gas-price", 90, "--retail-electricity-price", 200, "--standing-charge", 250),
    *("--debt-share", 90, "--interest-rate", 0.04, "--tax-rate", 0.25, "--vat", 0.21),
    *("--subsidy-share", 20, "--operating-subsidy", 5, "--co2-price", 0.08, "--max-velocity", 0.9),
    *("--max-pressure-drop", 1, "--inflation", 0.02, "--estimate-supply", "--count-residual-value"),
)


def test_no_text_overlaps_and_the_first_page_is_one_sheet(report):
    page = report(EXAMPLE_ESDL, "--time-series", EXAMPLE_SERIES, *PLANNED, "--title", "Plan <b>")
    assert (page.title(), page.locator("h1").inner_text()) == ("Plan <b>", "Plan <b>")
    first = page.locator("header").inner_text()
    assert f"{datetime.now().astimezone().date()} · omotes-kpi {__version__}" in first
    assert "No. The pipe 'Old town supply main' runs at 1.1 m/s" in first
    assert "Debt share: 90 %" in first
    assert "Loan and tax" in page.locator("h2").all_inner_texts()
    assert "CO2 by year" in charts(page)
    for width in (1366, 380):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(OVERLAPS) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    page.add_style_tag(content="article > :not(header) { display: none }")
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) == 1
    page.add_style_tag(content="header h2 { margin-bottom: -1.2em }")
    assert page.evaluate(OVERLAPS)


def test_a_section_without_data_says_why(report, tmp_path):
    design = tmp_path / "bare.esdl"
    design.write_text(system(asset("HeatProducer", costs(investment=(1234, "kEUR")))))
    page = report(design)
    assert charts(page) == ["Cost breakdown", "Cash flow", "Sensitivity"]
    assert "1,234,000" in page.locator("dl div", has_text="CAPEX").inner_text()
    assert "unknown" in page.locator("dl div", has_text="Levelised").inner_text()
    reasons = {
        section.locator("h2").inner_text(): section.locator(".empty").inner_text()
        for section in page.locator("section:has(.empty)").all()
    }
    assert "--time-series" in reasons["Supply over time"]
    assert "geometry" in reasons["Map"]


def test_several_designs_are_compared_and_their_names_stay_text(report, tmp_path):
    name = "</svg><img src=x>$a_$"
    boiler_design(tmp_path, "a.esdl", capex=1000, name=name)
    boiler_design(tmp_path, "b <i>.esdl", capex=3000)
    (tmp_path / "c.esdl").write_text("<oops")
    page = report(tmp_path)
    assert charts(page) == ["Comparison", *CHARTED[1:], *CHARTED[1:]]
    assert page.locator("img, i, script").count() == 0
    for shown in ("+2,000", "b <i>.esdl", "c.esdl (failed)"):
        assert shown in page.locator("nav").inner_text()
    assert "a.esdl is the cheapest" in page.locator("nav").inner_text()
    assert page.evaluate(OVERLAPS) == []
    first = page.locator("article").first
    assert name in first.get_by_label("Merit order").text_content()
    assert first.get_by_role("cell", name=name).count() == 3


def test_it_does_not_overwrite_its_input(tmp_path):
    design = boiler_design(tmp_path, "a.esdl")
    before = design.read_bytes()
    assert omotes_kpi("report", design, "-o", design).returncode == 2
    assert design.read_bytes() == before
