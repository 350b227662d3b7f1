"""The check must agree with the pyesdl that the orchestrator has."""

import random

import esdl as installed
import pytest
from lxml import etree

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import XSI_TYPE
from kpi_core.esdl_io.schema import esdl_class
from tests.support.build import area, asset, data_table_system, element, inlet, outlet, system
from tests.support.pyesdl_judge import orchestrator_errors, orchestrator_schema
from tests.support.reference import DATA, needs_reference_data
from worker.demo import example
from worker.orchestrator.loadable import load_obstacles
from worker.settings import TOO_NEW_CLASSES

LOADS = {
    "unknown attribute": system(asset("Pipe", colour="red")),
    "unknown enumeration value": system(asset("Pipe", state="SHINY")),
    "class that has since been renamed": system(asset("BiomassHeater")),
    "attribute as an element": system(asset("Pipe", "<length>3</length>")),
    "reference by path": system(
        asset("Pipe", inlet(connectedTo="//@instance.0/@area/@asset.0/@port.1"), outlet())
    ),
    "reference to its own container": system(area("b", containingArea="top")),
    "carrier in another file": system(asset("Pipe", inlet('<carrier href="absent.esdl#c"/>'))),
    "comment before the root": "<!-- note -->" + system(),
}
FAILS = {
    "no id": system(id=""),
    "unknown class": system(asset("FusionReactor")),
    "class that is too new": system(asset("Boiler")),
    "element that is too new": system(asset("Pipe", element("measures", "Measures"))),
    "abstract class": system('<asset id="a"/>'),
    "class in the wrong place": system(element("asset", "Area")),
    "unknown element": system(asset("Pipe", "<colour/>")),
    "comment": system("<!-- note -->"),
    "number": system(asset("Pipe", length="1,5")),
    "empty number": system(asset("Pipe", length="")),
    "whole number": system(asset("Pipe", aggregationCount="2.0")),
    "retired number": system(asset("GeothermalSource", flowRate="high")),
    "number as an element": system(asset("Pipe", "<length>far</length>")),
    "date": system(asset("Pipe", commissioningDate="1 May")),
    "reference to nothing": system(asset("Pipe", inlet(carrier="gone"))),
    "path to nothing": system(asset("Pipe", inlet(connectedTo="//@instance.0/@area/@asset.7"))),
    "path without its position": system(asset("Pipe", inlet(connectedTo="//@instance/@area"))),
    "database by its id": data_table_system("Pipe"),
    "reference to the wrong class": system(asset("Pipe", inlet(connectedTo="i"), inlet(id="i"))),
    "area inside itself": system(area("b", containingArea="b")),
    "costs in another file": system(asset("Pipe", '<costInformation href="absent.esdl#c"/>')),
    "port in another file": system(asset("Pipe", inlet(connectedTo="absent.esdl#p"))),
    "nil in a list": system(asset("Pipe", '<port xsi:nil="true"/>')),
    "foreign attribute": system('<area xmlns:f="urn:f" f:a="1"/>'),
    "no prefix in a type": system().replace("esdl:", "").replace("xmlns:esdl", "xmlns"),
    "other namespace": system().replace("tno.nl/esdl", "tno.nl/esdl/180901"),
}


def refused(text, too_new=TOO_NEW_CLASSES):
    return any(True for _ in load_obstacles(Document(etree.fromstring(text.encode())), too_new))


def disagreements(documents):
    verdicts = zip(documents.items(), orchestrator_errors(documents.values()), strict=True)
    return {name: error for (name, text), error in verdicts if refused(text) != bool(error)}


def test_it_agrees_with_the_orchestrators_pyesdl_on_each_kind_of_fault():
    assert {name for name, text in (LOADS | FAILS).items() if refused(text)} == set(FAILS)
    assert disagreements(LOADS | FAILS) == {}


def mutated(seed):
    draw, root = random.Random(seed), etree.fromstring(example.esdl().encode())
    target, other = draw.sample(list(root.iter())[1:], 2)
    match draw.randrange(5):
        case 0:
            target.getparent().remove(target)
        case 1:
            target.tag = other.tag
        case 2:
            target.set(XSI_TYPE, f"esdl:{draw.choice(sorted(installed.eClassifiers))}")
        case 3:
            target.set(draw.choice(target.keys()), draw.choice(["", "x", "1.5", "heat", "tank-in"]))
        case 4:
            del target.attrib[draw.choice(target.keys())]
    return etree.tostring(root).decode()


def test_it_agrees_on_mutations_of_the_example():
    documents = {seed: mutated(seed) for seed in range(250)}
    assert 50 < sum(map(refused, documents.values())) < 200
    assert disagreements(documents) == {}


@needs_reference_data
def test_it_agrees_on_public_files():
    documents = {}
    for path in sorted(DATA.glob("*/*/*.esdl")):
        if b"EnergySystem " in path.read_bytes()[:400]:
            documents[str(path)] = path.read_text().lstrip()
    assert len(documents) > 80
    assert disagreements(documents) == {}


def test_the_default_list_is_all_that_the_orchestrators_schema_lacks():
    old, wrong = orchestrator_schema(), []
    for name in installed.eClassifiers:
        found = esdl_class(name)
        if found is None or found.abstract:
            continue
        if name not in old:
            wrong += [name] * (name not in TOO_NEW_CLASSES)
            continue
        for tag, feature in found.features.items():
            listed = any(f"{parent}.{tag}" in TOO_NEW_CLASSES for parent in found.lineage)
            if feature.is_reference and listed == (tag in old[name]):
                wrong.append(f"{name}.{tag}")
            # Nothing can refer to the list of configurations.
            if feature.is_id and listed == old[name][tag] and name != "DataConfigurations":
                wrong.append(f"{name}.{tag}")
    assert wrong == []


@pytest.mark.parametrize(("too_new", "expected"), [([], False), (["Pipe"], True)])
def test_which_classes_are_too_new_is_a_setting(too_new, expected):
    assert refused(system(asset("Pipe"), asset("Boiler", id="b")), too_new) is expected
