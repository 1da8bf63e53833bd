"""Writing XML. Text is escaped, and an empty element is left out."""

import re

from lxml import etree

from tariffs.parsing import tidy

# None stands for an element that was empty, and is left out.
Element = etree._Element | None


def element(tag: str, *content: object, **attributes: str) -> Element:
    node = etree.Element(tag, attributes)
    for part in content:
        if isinstance(part, etree._Element):
            node.append(part)
        elif part is not None:
            node.text = re.sub("[\ufffe\uffff]", "", tidy(str(part))) or None
    return node if node.text or len(node) else None


def document(tag: str, namespaces: dict[str | None, str], *children: Element) -> bytes:
    # lxml takes None as the prefix of the default namespace, but its type stubs do not.
    root = etree.Element(tag, nsmap=namespaces)  # type: ignore[arg-type]
    root.extend(child for child in children if child is not None)
    etree.cleanup_namespaces(root, top_nsmap=namespaces)  # type: ignore[arg-type]
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
