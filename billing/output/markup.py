"""Writing XML. Text is always text, and an empty element is left out."""

import re
from typing import Any

from lxml import etree

from tariffs.parsing import tidy

Element = Any


def element(tag: str, *content: object, **attributes: str) -> Element | None:
    node = etree.Element(tag, attributes)
    for part in content:
        if etree.iselement(part):
            node.append(part)
        elif part is not None:
            node.text = re.sub("[\ufffe\uffff]", "", tidy(str(part))) or None
    return node if node.text or len(node) else None


def document(tag: str, namespaces: dict[Any, str], *children: Element | None) -> bytes:
    root = etree.Element(tag, nsmap=namespaces)
    root.extend(child for child in children if child is not None)
    etree.cleanup_namespaces(root, top_nsmap=namespaces)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
