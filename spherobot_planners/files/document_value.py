"""A value in a YAML or JSON document, which knows where it stands.

A scalar stays text until its reader asks for a number or a flag. That is how `5e-2` is a number
while a goal called `007` or `no` keeps its name.
"""

import difflib
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from spherobot_planners.errors import InputError
from spherobot_planners.files.limits import MAX_COORDINATE
from spherobot_planners.files.numerals import both_readings, may_be_thousands, parse_number
from spherobot_planners.files.paths import locate
from spherobot_planners.files.text import shown
from spherobot_planners.settings import Definition, Settings, Value, unknown_name

S = TypeVar("S", bound=Settings)

FORMAT_VERSION = 1
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def key_form(key: str) -> str:
    """`Max Speed` and `max-speed` both mean `max_speed`."""
    return re.sub(r"[\s-]+", "_", key.strip().lower())


@dataclass(slots=True)
class DocumentValue:
    value: "str | list[DocumentValue] | dict[str, DocumentValue] | None"
    file: Path
    line: int = 0
    """0 where the parser does not tell."""
    label: str = ""
    """The key, or what else a message should call this value."""
    source: str = ""
    """For a short list in brackets, the text between them."""

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}" if self.line else str(self.file)

    @property
    def where(self) -> str:
        return f"{self.place}: {self.label or 'the file'}"

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.value, dict)

    @property
    def is_list(self) -> bool:
        return isinstance(self.value, list)

    def error(self, cause: str) -> InputError:
        """`cause` continues a sentence that begins with this value's label."""
        return InputError(f"{self.where} {cause}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Puts this value's place before the message of any InputError."""
        try:
            yield
        except InputError as error:
            raise type(error)(f"{self.place}: {error}") from None

    def must_be(self, wanted: str) -> InputError:
        if self.value is None:
            return self.error(f"is empty; it must be {wanted}")
        if isinstance(self.value, str):
            return self.error(f"must be {wanted}, not {shown(self.value)}")
        return self.error(f"must be {wanted}, not a {'list' if self.is_list else 'mapping'}")

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.must_be("text")
        return self.value

    def number(self, low: float = -MAX_COORDINATE, high: float = MAX_COORDINATE) -> float:
        number = self._any_number()
        if not low <= number <= high:
            raise self.must_be(f"between {low:g} and {high:g}")
        return number

    def _any_number(self) -> float:
        text = self.value if isinstance(self.value, str) else ""
        number = parse_number(text)
        if number is None:
            raise self.must_be("a number")
        if "," in text and may_be_thousands(text):
            raise self.error(both_readings(text))
        return number

    def flag(self) -> bool:
        word = self.value.strip().lower() if isinstance(self.value, str) else ""
        if word in _FLAGS:
            return _FLAGS[word]
        if parse_number(word) not in (0, 1):
            raise self.must_be("true or false")
        return parse_number(word) == 1

    def choice(self, choices: Collection[str]) -> str:
        for choice in choices:
            if key_form(choice) == key_form(self.text()):
                return choice
        message = unknown_name(self.label, self.text()[:60], choices)
        raise InputError(f"{self.place}: {message}")

    def path(self) -> Path:
        """The existing file that this names, relative to the document."""
        if not isinstance(self.value, str):
            raise self.must_be("a file name")
        return locate(self.value, self.file.parent, self.where)

    def items(self) -> "list[DocumentValue]":
        if not isinstance(self.value, list):
            raise self.must_be("a list")
        return self.value

    def numbers(self, counts: Collection[int], form: str) -> list[float]:
        """A short list such as a point, of one of the lengths in `counts`.

        `form` shows what is wanted, as "[x, y]". Decimal commas are understood where they leave
        only one reading.
        """
        if isinstance(self.value, str):
            source = self.value.strip().strip("()[]")
            listed = self._split(source, r"\s*,\s*|\s+")
        elif isinstance(self.value, list):
            source, listed = self.source, self.value
        else:
            raise self.must_be(form)
        if ";" in source:
            listed = self._split(source, ";")
        elif "." not in source and re.search(r"\d,\d", source):
            spaced = self._split(source, r",?\s+")
            if len(spaced) in counts and all(parse_number(n.text()) is not None for n in spaced):
                if len(listed) in counts:
                    raise self.error(
                        f"is ambiguous: {shown(source)} may hold decimal commas; "
                        "write decimal points, and a space after each comma"
                    )
                listed = spaced
        if len(listed) not in counts:
            if isinstance(self.value, str):
                raise self.must_be(form)
            raise self.error(f"must be {form}, not a list of {len(listed)}")
        return [item.number() for item in listed]

    def _split(self, source: str, separator: str) -> "list[DocumentValue]":
        parts = re.split(separator, source.strip(), maxsplit=100)
        return [DocumentValue(part.strip(), self.file, self.line, self.label) for part in parts]

    def entries(self) -> "dict[str, DocumentValue]":
        """A mapping whose keys are the user's own words, kept as written."""
        if not isinstance(self.value, dict):
            raise self.must_be("a mapping of `key: value` lines")
        return self.value

    def fields(
        self, known: Collection[str], required: Collection[str] = (), *, others: bool = False
    ) -> "dict[str, DocumentValue]":
        """A mapping with keys from `known`, in any letter case. Empty values count as absent.

        With `others`, further keys are passed over, unless one looks like a misspelling.
        """
        found: dict[str, DocumentValue] = {}
        for key, node in self.entries().items():
            if found.setdefault(key_form(key), node) is not node:
                raise node.error("is given twice")
        absent = [key for key in known if key not in found]
        for key, node in found.items():
            if key in known:
                continue
            candidates = known
            if others:
                candidates = difflib.get_close_matches(key[:60], absent, n=1, cutoff=0.75)
            if candidates or not others:
                raise InputError(f"{node.place}: {unknown_name('key', key[:60], candidates)}")
        fields = {k: node for k, node in found.items() if k in known and node.value is not None}
        if missing := [key for key in required if key not in fields]:
            where = self.where if self.label else f"{self.file}: the file"
            raise InputError(f"{where} gives no {', '.join(map(repr, missing))}")
        return fields

    def own_fields(
        self, known: Collection[str], required: Collection[str] = ()
    ) -> "dict[str, DocumentValue]":
        """`fields` for the top of one of our own formats, which may state its `version`."""
        for key, node in self.entries().items():
            if key_form(key) == "version" and node.value is not None:
                if node.number() > FORMAT_VERSION:
                    raise node.error(
                        f"{node.value} is newer than this Spherobot reads "
                        f"(version {FORMAT_VERSION}); update Spherobot"
                    )
                if node.number() != FORMAT_VERSION:
                    raise node.must_be(str(FORMAT_VERSION))
        fields = self.fields([*known, "version"], required)
        fields.pop("version", None)
        return fields

    def setting(self, definition: Definition) -> Value:
        value: object
        if isinstance(definition.default, bool):
            value = self.flag()
        elif isinstance(definition.default, tuple):
            value = [item.text() for item in self.items()] if self.is_list else [self.text()]
        elif isinstance(definition.default, str):
            value = self.choice(definition.choices) if definition.choices else self.text()
        else:
            value = _whole_if_possible(self._any_number())
        return definition.checked(self.where, value)

    def settings(self, base: S) -> S:
        """`base` with this mapping applied to it."""
        self.fields(base.definitions())
        return self.settings_among_others(base)

    def settings_among_others(self, base: S) -> S:
        """Like `settings`, for a mapping whose other keys the caller has checked."""
        definitions = base.definitions()
        values = {
            name: node.setting(definitions[name])
            for key, node in self.entries().items()
            if (name := key_form(key)) in definitions
        }
        return base.updated(values, where=self.place)

    def plain(self) -> Any:
        """Ordinary Python values, typed by their looks: for options with no definition here."""
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        if isinstance(self.value, list):
            return [node.plain() for node in self.value]
        if self.value is None or parse_number(self.value) is None:
            return self.value and _FLAGS.get(self.value.lower(), self.value)
        return _whole_if_possible(self._any_number())


def _whole_if_possible(number: float) -> int | float:
    return int(number) if number.is_integer() and abs(number) <= 2**53 else number
