"""The declared keys of a document, and the type that describes its data."""

from typing import get_type_hints

from shalewater.document.core.format import Document, FlatDocument
from shalewater.document.core.schema import outline_schema
from shalewater.plugin.parameters import parameters_of


def test_the_flat_document_has_the_keys_of_the_schema():
    assert set(get_type_hints(FlatDocument)) == set(parameters_of(Document))
    assert FlatDocument.__required_keys__ == set(outline_schema()["required"])
