import esdl
import pytest
from esdl.esdl_handler import EnergySystemHandler

from kpi_core.esdl_io import schema as module
from kpi_core.esdl_io.schema import (
    declared_in,
    esdl_class,
    loaded_declarations,
    read_declarations,
    schema_name,
)

MODULE = """
@abstract
class Item(EObject, metaclass=MetaEClass):
    id = EAttribute(eType=EString, iD=True)

class Pipe(Item):
    port = EReference(ordered=True,
                      upper=-1)
"""
PACKAGE = "\nPipe.port.eType = Item\n"


def test_the_source_of_pyesdl_says_what_its_loaded_model_says():
    EnergySystemHandler()  # This renames a member.
    assert read_declarations() == loaded_declarations()


def test_each_class_inherits_as_in_pyesdl():
    for name in loaded_declarations():
        described, meta = esdl_class(name), esdl.eClassifiers[name].eClass
        assert described.lineage == {name, *(parent.name for parent in meta.eAllSuperTypes())}
        loaded = {
            schema_name(key): (it.type_name, it.many) for key, it in described.features.items()
        }
        assert described.members == loaded


@pytest.mark.parametrize(
    ("usual", "other"),
    [
        ("    id =", "    id: str ="),
        ("iD=True", "name='key'"),
        ("iD=True", "default_value=str()"),
        ("upper=-1", "upper=1"),
        ("port =", "untyped ="),
        ("Pipe(Item)", "Pipe(Elsewhere)"),
        ("Pipe(Item)", "Pipe"),
        ("@abstract", "@Ecore.abstract"),
        (MODULE, ""),
    ],
)
def test_a_source_in_another_layout_is_not_guessed_at(usual, other):
    assert declared_in(MODULE, PACKAGE)["Pipe"] == (False, ("Item",), {"port": ("Item", True)})
    assert declared_in(MODULE.replace(usual, other), PACKAGE) is None


def test_without_a_source_pyesdl_is_loaded(monkeypatch, tmp_path):
    monkeypatch.setattr(esdl.__spec__, "origin", str(tmp_path / "__init__.py"))
    assert read_declarations() is None
    assert module.declarations.__wrapped__() == loaded_declarations()
