import codecs

import pytest

from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError
from tests.support.build import asset, costs, kpis, system

CLEAN = system(asset("Pipe", costs(investment=(2, "EUR/m")), name="Zuidé", length=5))


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{CLEAN}'


SAVED_OTHERWISE = {
    "UTF-8 with a BOM": codecs.BOM_UTF8 + declared("UTF-8").encode(),
    "UTF-16": declared("UTF-16").encode("utf-16"),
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


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
UNUSABLE = {
    "empty": ("", "not well-formed"),
    "cut short": (CLEAN[:-30], "line 1"),
    "other encoding than declared": (declared("UTF-8").encode("cp1252"), "save it as UTF-8"),
    "another root": ("<html/>", "<html>"),
    "no instance": ("<EnergySystem/>", "no instance"),
    "deep": (system('<area id="x">' * 5000 + "</area>" * 5000), "not well-formed"),
    "entities": (f'<!DOCTYPE x [<!ENTITY e0 "ha">{LAUGHS}]>' + system(name="&e12;"), "XML|DOCTYPE"),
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
