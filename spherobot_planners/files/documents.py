"""YAML and JSON files as trees of `DocumentValue`. Only the parser runs: a tag builds no object."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from spherobot_planners.errors import InputError
from spherobot_planners.files.document_value import DocumentValue
from spherobot_planners.files.limits import MAX_DOCUMENT_BYTES, MAX_DOCUMENT_VALUES, MAX_NESTING
from spherobot_planners.files.text import FilePath, read_text, shown, warn

YAML_SUFFIXES = (".yaml", ".yml")

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_PLAIN_TAGS = re.compile(r"!|tag:yaml.org,2002:(str|int|float|bool|null|seq|map|python/tuple)")
_WINDOWS_PATH = re.compile(r'(?<=:)(\s+)"([^"\'\\\n]*(?:\\[^"\'\\\n]+)+\.[A-Za-z]{3,7})"')
_CURLY_QUOTED = re.compile(
    r"(?m)^([^\n\"']*?: +| *- +)[\u201c\u2018\u201e]([^\n\"\\]{0,200}?)[\u201d\u2019\u201c]"
    r"(?= *(?:[,\]}#]|$))"
)
_TITLE = re.compile(
    r"((?:[ \t]*(?:#.*)?\n)*)"
    r"(?![a-z_]+[ \t=]+\S+ *(?:#.*)?\n|\w+[ \t=]+[-\d.,]+ *(?:#.*)?\n)"  # a key without its colon
    r"(\w[^\n:]*)\n(?=\s*(?:#.*\n\s*)*(?:-|\w+ *:))"
)
_QUOTES_AND_COMMENTS = re.compile(r""""[^"\n]*"|'[^'\n]*'|#.*""")
_TOO_DEEP = f"values are nested deeper than the limit of {MAX_NESTING}"
_TOO_MANY = f"the file holds more than the limit of {MAX_DOCUMENT_VALUES:,} values"


def read_document(path: FilePath) -> DocumentValue:
    return parse_document(read_text(path, MAX_DOCUMENT_BYTES), path)


def parse_document(text: str, path: FilePath) -> DocumentValue:
    """`text`, already decoded, as JSON if it is JSON and otherwise as YAML."""
    root, *others = parse_documents(text, path)
    if others:
        raise InputError(f"{others[0].place}: a second document begins; remove the --- above it")
    return root


def parse_documents(text: str, path: FilePath) -> list[DocumentValue]:
    """Like `parse_document`, for a file that may hold several with `---` between them."""
    file = Path(path)
    if len(text) > MAX_DOCUMENT_BYTES:
        raise InputError(
            f"{file}: over the limit of {MAX_DOCUMENT_BYTES >> 20} MiB for YAML or JSON"
        )
    if len(text) > MAX_DOCUMENT_VALUES and count_values(text) > MAX_DOCUMENT_VALUES:
        raise InputError(f"{file}: {_TOO_MANY}")
    if text.lstrip().startswith(("{", "[")):
        try:
            return [_parse_json(text, file)]
        except json.JSONDecodeError:
            pass  # YAML's bracket style begins alike, and forgives a trailing comma
    text = _repaired(text, file)
    try:
        return _YamlTree(text, file).roots()
    except yaml.YAMLError as error:
        if "\t" in text and (roots := _parse_tabbed(text, file)):
            return roots
        raise _syntax_error(error, text, file) from None


def count_values(text: str) -> int:
    """How many values the punctuation shows at least, which is far quicker than parsing."""
    text = _QUOTES_AND_COMMENTS.sub("x", text)
    keys, entries = text.count(":"), text.count("- ") + text.count("-\n")
    return keys + entries + max(keys, text.count(",") + text.count("["))


def _repaired(text: str, file: Path) -> str:
    """Undo what typing by hand does to YAML, keeping every line's number."""
    if title := _TITLE.match(text):
        line = title[1].count("\n") + 1
        warn(f"{file}, line {line}: {shown(title[2])} is taken as a title; begin it with #")
        text = f"{title[1]}#{text[title.start(2) :]}"
    if "\\" in text:
        text = _WINDOWS_PATH.sub(_single_quoted_path, text)
    return text if text.isascii() else _CURLY_QUOTED.sub(r'\1"\2"', text)


def _single_quoted_path(match: re.Match[str]) -> str:
    is_escaped_letter = re.search(r"\\(x[0-9A-F]{2}|u[0-9A-Fa-f]{4}|U[0-9A-F]{8})", match[2])
    return match[0] if is_escaped_letter else f"{match[1]}'{match[2]}'"


def _parse_tabbed(text: str, file: Path) -> list[DocumentValue] | None:
    """YAML forbids indenting by tabs. Accept it unless the width of a tab changes the meaning."""
    readings = []
    for width in (2, 4, 8):
        try:
            spaced = re.sub(r"(?m)^[ \t]+", lambda m, w=width: m[0].expandtabs(w), text)  # type: ignore[misc]
            readings.append(_YamlTree(spaced.replace("\t", " "), file).roots())
        except yaml.YAMLError:
            continue
    return readings[0] if readings and all(r == readings[0] for r in readings) else None


def _syntax_error(error: yaml.YAMLError, text: str, file: Path) -> InputError:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        control = re.search("[\x01-\x08\x0b-\x1f\x7f-\x9f]", text)
        line = text.count("\n", 0, control.start() if control else 0) + 1
        return InputError(f"{file}, line {line}: a control character is not allowed in YAML")
    lines = text.rstrip().split("\n")
    index = min(error.problem_mark.line, len(lines) - 1)
    cause = error.problem
    if "\t" in lines[index][: error.problem_mark.column + 1]:
        cause = "a tab leaves the indentation unclear; use spaces"
    elif (
        index
        and re.match(r"[ \t]*\w+[ \t=:][^:]*$", above := lines[index - 1])
        and ": " not in f"{above} "
    ):
        index, cause = index - 1, "write `key: value`, with a colon and a space"
    elif error.context_mark and error.context_mark.line < index:
        cause = f"{cause} {error.context} from line {error.context_mark.line + 1}"
    return InputError(f"{file}, line {index + 1}: not valid YAML or JSON: {cause}")


class _YamlTree:
    """Builds nodes from the parser's events, so that limits hold while the file is being read."""

    def __init__(self, text: str, file: Path) -> None:
        self._text = text
        self._file = file
        self._events: Iterator[Any] = yaml.parse(text, _PARSER)
        self._anchors: dict[str, tuple[DocumentValue, int, int]] = {}
        self._values = 0
        self._deepest = 0

    def roots(self) -> list[DocumentValue]:
        documents = (
            self._node(next(self._events), "", 0)
            for event in self._events
            if isinstance(event, yaml.DocumentStartEvent)
        )
        roots = [node for node in documents if node.value is not None]
        if not roots:
            raise InputError(f"{self._file}: the file is empty, but for comments")
        return roots

    def _node(self, event: Any, label: str, depth: int) -> DocumentValue:
        node = DocumentValue(None, self._file, event.start_mark.line + 1, label)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise InputError(f"{node.place}: *{event.anchor} refers to no earlier value")
            target, values, height = self._anchors[event.anchor]
            self._count(node, values, depth + height)
            node.value, node.source = target.value, target.source
            return node
        if event.tag and not _PLAIN_TAGS.fullmatch(event.tag):
            raise InputError(f"{node.place}: the tag {shown(event.tag)} is not allowed")
        values_before, deepest_before, self._deepest = self._values, self._deepest, 0
        self._count(node, 1, depth)
        if isinstance(event, yaml.ScalarEvent):
            node.value = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            self._fill_list(node, event, depth + 1)
        else:
            self._fill_mapping(node, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = node, self._values - values_before, self._deepest - depth
        self._deepest = max(self._deepest, deepest_before)
        return node

    def _count(self, node: DocumentValue, values: int, depth: int) -> None:
        self._values += values
        self._deepest = max(self._deepest, depth)
        if depth > MAX_NESTING:
            raise InputError(f"{node.place}: {_TOO_DEEP}")
        if self._values > MAX_DOCUMENT_VALUES:
            raise InputError(f"{node.place}: {_TOO_MANY}, counting what aliases stand for")

    def _fill_list(self, node: DocumentValue, start: Any, depth: int) -> None:
        node.value = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            node.value.append(self._node(event, f"{node.label}[{len(node.value)}]", depth))
        closing: Any = event
        begin, end = start.end_mark.index, closing.start_mark.index
        if start.flow_style and end - begin < 200:
            node.source = re.sub("#.*", "", self._text[begin:end])

    def _fill_mapping(self, node: DocumentValue, depth: int) -> None:
        own: dict[str, DocumentValue] = {}
        merged: dict[str, DocumentValue] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            key_node = self._node(event, "a key", depth)
            key = event.value if isinstance(event, yaml.ScalarEvent) else key_node.text()
            value = self._node(next(self._events), key[:60], depth)
            value.line = key_node.line
            if key == "<<":
                for base in value.items() if value.is_list else [value]:
                    merged = base.entries() | merged
            elif own.setdefault(key, value) is not value:
                raise value.error(f"is given twice, first on line {own[key].line}")
        node.value = merged | own


class _Pairs(list[tuple[str, Any]]):
    """A JSON object, with any repeated keys still in it."""


def _parse_json(text: str, file: Path) -> DocumentValue:
    try:
        raw = json.loads(
            text, object_pairs_hook=_Pairs, parse_float=str, parse_int=str, parse_constant=str
        )
    except RecursionError:
        raise InputError(f"{file}: {_TOO_DEEP}") from None
    return _json_node(raw, file, "", 0)


def _json_node(raw: Any, file: Path, label: str, depth: int) -> DocumentValue:
    """JSON's parser gives no lines, so the label is the whole way to the value."""
    if depth > MAX_NESTING:
        raise InputError(f"{file}: {_TOO_DEEP}")
    node = DocumentValue(None, file, 0, label)
    if isinstance(raw, _Pairs):
        node.value = {}
        for key, item in raw:
            child = _json_node(item, file, f"{label}.{key[:60]}".lstrip("."), depth + 1)
            if node.value.setdefault(key, child) is not child:
                raise child.error("is given twice")
    elif isinstance(raw, list):
        node.value = [_json_node(v, file, f"{label}[{i}]", depth + 1) for i, v in enumerate(raw)]
    elif isinstance(raw, str):
        node.value = raw if raw.isascii() else raw.encode(errors="replace").decode()
    elif raw is not None:
        node.value = str(raw).lower()
    return node


def document_of(value: Any, source: str, label: str, depth: int = 0) -> DocumentValue:
    """A Python value as a document, so that arguments are read as a file's keys are."""
    if depth > MAX_NESTING:
        raise InputError(f"{source}: {label}: {_TOO_DEEP}")
    content: Any = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(content, Mapping):
        content = {str(k): document_of(v, source, str(k), depth + 1) for k, v in content.items()}
    elif isinstance(content, list | tuple):
        content = [
            document_of(v, source, f"{label}[{i}]", depth + 1) for i, v in enumerate(content)
        ]
    elif content is not None:
        content = str(content)
    return DocumentValue(content, Path(source), label=label)
