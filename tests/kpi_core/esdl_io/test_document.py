import codecs

import pytest
from esdl.esdl_handler import EnergySystemHandler
from lxml import etree

from kpi_core.esdl_io.elements import XSI_TYPE
from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError
from kpi_core.parameters import Limits
from tests.support.build import asset, codes, costs, kpis, system

CLEAN = system(asset("Pipe", costs(investment=(2, "EUR/m")), name="Zuidé", length=5))


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{CLEAN}'


SAVED_OTHERWISE = {
    "UTF-8 with a BOM": codecs.BOM_UTF8 + declared("UTF-8").encode(),
    "UTF-16": declared("UTF-16").encode("utf-16"),
    "UTF-16 without a BOM": declared("UTF-16").encode("utf-16-be"),
    "UTF-16 declared as UTF-8": declared("UTF-8").encode("utf-16"),
    "UTF-32": declared("UTF-32").encode("utf-32"),
    "a DOS code page": declared("IBM850").encode("cp850"),
    "padded": declared("UTF-8").encode() + b"\r\n\x1a\0\0",
    "Windows-1252": declared("windows-1252").encode("cp1252"),
    "decoded, with its old declaration": declared("UTF-16"),
    "decoded, with its BOM": "\ufeff" + declared("UTF-8"),
    "after blank lines": "\r\n\n" + declared("UTF-8"),
    "with another prefix": CLEAN.replace("esdl:", "e:").replace("xmlns:esdl", "xmlns:e"),
    "with a default namespace": CLEAN.replace("esdl:", "").replace("xmlns:esdl", "xmlns"),
    "with comments": CLEAN.replace("><", "><!-- note --><"),
    "without implied types": CLEAN.replace(' xsi:type="esdl:Area"', "").replace(
        ' xsi:type="esdl:CostInformation"', ""
    ),
}


@pytest.mark.parametrize("way", SAVED_OTHERWISE)
def test_a_file_gives_the_same_result_however_it_was_saved(way):
    evaluation = evaluate(SAVED_OTHERWISE[way])
    assert evaluation.to_dict() == kpis(CLEAN)
    assert kpis(evaluation.to_esdl().encode()) == kpis(CLEAN)


GUESSED = {
    "Windows-1252 declared as UTF-8": (declared("UTF-8").encode("cp1252"), "encoding_assumed"),
    "Windows-1252, not declared": (CLEAN.encode("cp1252"), "encoding_assumed"),
    "UTF-8 declared as Latin-1": (declared("ISO-8859-1").encode(), "encoding_assumed"),
    "UTF-8 declared as UTF-16": (declared("UTF-16").encode(), "encoding_assumed"),
    "an unknown encoding": (declared("ANSI-ish").encode("cp1252"), "encoding_assumed"),
    "after text": ("Saved on 1 May, 1 < 2\n" + declared("UTF-8"), "text_ignored"),
    "after a log line": ("INFO <main> saving\n" + declared("UTF-8"), "text_ignored"),
    "after a comment": ("<!-- licence -->\n" + declared("UTF-8"), "text_ignored"),
}


@pytest.mark.parametrize("way", GUESSED)
def test_what_has_to_be_guessed_gives_the_same_result_and_a_finding(way):
    content, code = GUESSED[way]
    result = kpis(content)
    assert code in codes(result, "INFO")
    result["findings"] = [item for item in result["findings"] if item["code"] != code]
    assert result == kpis(CLEAN)


def test_text_before_the_declaration_shifts_no_line_number():
    with pytest.raises(InputError, match="line 4"):
        evaluate("one\ntwo\n" + declared("UTF-8")[:-30])


@pytest.mark.parametrize("path", ["instance", "instance/area", "instance/area/asset"])
def test_a_part_of_a_system_is_calculated_as_one(path):
    part = etree.fromstring(CLEAN).find(path)
    part.tag = "{http://www.tno.nl/esdl}" + part.attrib.pop(XSI_TYPE).removeprefix("esdl:")
    evaluation = evaluate(etree.tostring(part))
    assert evaluation.to_dict()["financials"]["capex"]["All"] == 10
    assert "system_assumed" in codes(evaluation.to_dict())
    written = EnergySystemHandler().load_from_string(evaluation.to_esdl())
    assert written.instance[0].area.asset[0].name == "Zuidé"


@pytest.mark.parametrize(
    "flood", ["<a/>" * 1_100_000, "<a b='' c='' d=''/>" * 300_000], ids=["tags", "attributes"]
)
def test_a_file_whose_tree_would_dwarf_it_is_refused_unparsed(flood):
    with pytest.raises(InputError, match="tags and attributes"):
        evaluate(system(flood)[:-1], limits=Limits(max_esdl_bytes=6_000_000))


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
UNUSABLE = {
    "empty": ("", "not well-formed"),
    "cut short": (CLEAN[:-30], "line 1"),
    "another root": ("<html/>", "<html>"),
    "an endless value": (system(name="x" * 11_000_000), "over 10 MB"),
    "no instance": ("<EnergySystem/>", "no instance"),
    "deep": (system('<area id="x">' * 5000 + "</area>" * 5000), "nested more than 256"),
    "entities": (f'<!DOCTYPE x [<!ENTITY e0 "ha">{LAUGHS}]>' + system(name="&e12;"), "DOCTYPE"),
    "entities after a comment": ("<!-- <a> --><!DOCTYPE x>" + CLEAN, "DOCTYPE"),
}


@pytest.mark.parametrize("fault", UNUSABLE)
def test_what_is_no_energy_system_is_refused_with_the_cause(fault):
    text, cause = UNUSABLE[fault]
    with pytest.raises(InputError, match=cause):
        evaluate(text)


def test_an_external_entity_is_refused_unread(tmp_path):
    (tmp_path / "secret").write_text("<not-well-formed")
    doctype = f'<!DOCTYPE x [<!ENTITY e SYSTEM "{(tmp_path / "secret").as_uri()}">]>'
    with pytest.raises(InputError, match="DOCTYPE"):
        evaluate(doctype + system("&e;"))
