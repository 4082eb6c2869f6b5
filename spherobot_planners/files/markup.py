"""XML files as trees that know their lines. Entities are refused, so nothing expands or loads."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from spherobot_planners.errors import InputError
from spherobot_planners.files.document_value import DocumentValue
from spherobot_planners.files.limits import MAX_DOCUMENT_VALUES, MAX_NESTING


@dataclass(slots=True)
class Element:
    tag: str
    """Without its prefix."""
    attributes: dict[str, str]
    file: Path
    line: int
    children: "list[Element]" = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def all(self, tag: str) -> "Iterator[Element]":
        """Those with this tag, at any depth."""
        if self.tag == tag:
            yield self
        for child in self.children:
            yield from child.all(tag)

    def text_of(self, tag: str) -> str:
        return next((child.text for child in self.children if child.tag == tag), "")

    def attribute(self, key: str) -> DocumentValue:
        return self.value(self.attributes.get(key), key)

    def value(self, text: str | None, label: str) -> DocumentValue:
        return DocumentValue(text, self.file, self.line, label)


def parse_markup(text: str, file: Path) -> Element:
    if "<!ENTITY" in text:
        raise InputError(f"{file}: XML entities are not allowed")
    if text.count("<") - text.count("</") > MAX_DOCUMENT_VALUES:
        raise InputError(f"{file}: over the limit of {MAX_DOCUMENT_VALUES:,} values")
    parser = expat.ParserCreate()
    body = text.lstrip()  # XML allows nothing before its declaration
    skipped = text.count("\n", 0, len(text) - len(body))
    opened = [Element("", {}, file, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(
            tag.rpartition(":")[2], attributes, file, parser.CurrentLineNumber + skipped
        )
        if len(opened) > MAX_NESTING:
            raise InputError(f"{element.place}: nested deeper than the limit of {MAX_NESTING}")
        opened[-1].children.append(element)
        opened.append(element)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: opened.pop()
    parser.CharacterDataHandler = lambda piece: opened[-1].pieces.append(piece)
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(f"{file}, line {error.lineno + skipped}: not valid XML: {cause}") from None
    return opened[0].children[0]
