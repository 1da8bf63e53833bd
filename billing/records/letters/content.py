"""What a letter says, as plain blocks that a page, a PDF and an e-mail can each show."""

from collections.abc import Iterable, Sequence
from typing import Self, TypedDict


class Block(TypedDict, total=False):
    """One part of a stored letter. It has the keys that one method of `Content` gives it."""

    paragraph: str
    heading: str
    facts: list[list[str]]
    amounts: list[list[str]]
    total: list[str]
    appendix: str
    text: str


class Content:
    def __init__(self, subject: object) -> None:
        self.subject = str(subject)[:200]
        self.blocks: list[Block] = []

    def say(self, *paragraphs: object) -> Self:
        self.blocks += [{"paragraph": str(text)} for text in paragraphs if text]
        return self

    def heading(self, text: object) -> Self:
        self.blocks.append({"heading": str(text)})
        return self

    def facts(self, *pairs: tuple[object, object]) -> Self:
        self.blocks.append({"facts": [[str(label), str(value)] for label, value in pairs if value]})
        return self

    def amounts(self, rows: Iterable[Sequence[object]], total: Sequence[object] = ()) -> Self:
        """Rows of a text and a figure."""
        self.blocks.append(
            {"amounts": [list(map(str, row)) for row in rows], "total": list(map(str, total))}
        )
        return self

    def appendix(self, title: object, text: str) -> Self:
        """Long text, such as terms. An e-mail leaves it to the attached PDF."""
        self.blocks.append({"appendix": str(title), "text": text})
        return self


def as_text(blocks: list[Block]) -> str:
    parts = []
    for block in blocks:
        rows = [*block.get("facts", ()), *block.get("amounts", ())]
        rows += [block["total"]] if block.get("total") else []
        text = "\n".join(": ".join(row) for row in rows)
        parts.append(text or block.get("paragraph") or block.get("heading"))
    return "\n\n".join(filter(None, parts))
