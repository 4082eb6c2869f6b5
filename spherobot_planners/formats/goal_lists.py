"""Goals in YAML or JSON: our own lists, ROS messages, and the files of Nav2's tools."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from spherobot_planners.errors import InputError
from spherobot_planners.files.document_value import DocumentValue, key_form
from spherobot_planners.files.numerals import parse_number
from spherobot_planners.files.table_layout import Column, best_headings
from spherobot_planners.files.text import shown, warn
from spherobot_planners.formats.places import (
    IN_DEGREES,
    IN_METRES,
    YAW_NAMES,
    StatedPlace,
    superseded,
    warn_of_yaws,
)

_LIST_KEYS = ("goals", "waypoints", "poses", "gps_poses", "points", "locations", "targets")
_OF_MESSAGES = ("header", "frame_id", "child_frame_id", "covariance", "position_covariance")
_SHORT_LISTS = {  # the names of their numbers, by key and length
    **{(key, 2): "x y" for key in ("pose", "position", "point", "translation")},
    **{(key, 3): "x y z" for key in ("position", "point", "translation")},
    **{(key, 4): "x y z w" for key in ("orientation", "rotation", "quaternion")},
    ("pose", 3): "x y yaw",
    ("pose", 7): "x y z qx qy qz qw",
}
_RVIZ_LISTS = {("pose", 3): "x y z", ("orientation", 4): "w x y z"}
_SPELLINGS = ("x", "y", "name", *YAW_NAMES, "latitude", "longitude")

Named = tuple[str, DocumentValue]


def places_in_documents(roots: Sequence[DocumentValue]) -> list[StatedPlace]:
    """Each document is a list of places, holds one under a key, or is itself a place."""
    return places_in([entry for root in roots for entry in _entries_of(root)])


def _entries_of(root: DocumentValue) -> list[Named]:
    if not root.is_mapping:
        return named_items(replace(root, label="goals"))
    keys = {key_form(key): node for key, node in root.entries().items()}
    key = next((key for key in _LIST_KEYS if key in keys), None)
    if key is None and _columns_of(_flattened(root)):
        return [("", root)]
    if key is None and keys and all(node.is_mapping for node in keys.values()):
        return named_items(root)
    others = replace(root, value={k: node for k, node in keys.items() if k != key})
    if key in (None, "goals"):  # our own layout, in which a further key is a slip
        known = (key, *_OF_MESSAGES) if key else _LIST_KEYS[:2]
        root.own_fields(known, required=known[:1])
    for name, node in others.entries().items():
        if name not in (*_OF_MESSAGES, "version"):
            warn(f"{node.where} is not used")
    _check_frame(_flattened(others))
    return named_items(keys[str(key)])


def named_items(node: DocumentValue) -> list[Named]:
    """A list of places, or a mapping from their names."""
    items = list(node.entries().items()) if node.is_mapping else [("", n) for n in node.items()]
    if not items:
        raise node.error("holds no goal")
    return [(name, item) if name else _unwrapped(item) for name, item in items]


def _unwrapped(item: DocumentValue) -> Named:
    """An entry of a list may be `- name: place`."""
    if item.is_mapping and len(item.entries()) == 1:
        ((name, inner),) = item.entries().items()
        if (inner.is_mapping or inner.is_list) and not _columns_of(_flattened(item)):
            return name, inner
    return "", item


def places_in(items: Sequence[Named]) -> list[StatedPlace]:
    reader = _PlaceReader()
    places = [reader.read(name, node) for name, node in items]
    for heading, node in list(reader.unused.items())[:10]:
        warn(f"{node.place}: {heading[:60]} is not used; a place has a position, a yaw and a name")
    _check_frame(reader.frames)
    warn_of_yaws(places, *reader.yaw)
    return places


class _PlaceReader:
    """Reads mappings as the rows of a table, and gathers what is to be said once of them all."""

    def __init__(self) -> None:
        self.unused: dict[str, DocumentValue] = {}
        self.frames: dict[str, DocumentValue] = {}
        self.yaw = "", "rad"
        """A key of the yaw, and its unit; one with none, if there is one."""
        self._matches: dict[tuple[str, ...], list[tuple[Column, str, str]]] = {}

    def read(self, name: str, node: DocumentValue) -> StatedPlace:
        if node.is_list and len(node.items()) == 7:
            node = replace(node, value={"pose": node})
        if not node.is_mapping:
            if node.is_list and len(node.items()) == 3 and node.items()[2].value is None:
                node = replace(node, value=node.items()[:2], source="")
            given = node.numbers((2, 3), "[x, y] or [x, y, yaw]")
            self.yaw = ("yaw", "") if given[2:] else self.yaw
            return StatedPlace(node.place, dict(zip(("x", "y", "yaw"), given, strict=False)), name)
        leaves = _flattened(node)
        if (headings := tuple(leaves)) not in self._matches:
            self._matches[headings] = _matched(node, leaves)
        numbers = {}
        for column, heading, unit in self._matches[headings]:
            leaf = leaves.pop(heading)
            if column.is_text:
                name = leaf.text()
            else:
                numbers[column.name] = _number(leaf, column) * column.units.get(unit, 1.0)
            if column.name == "yaw" and self.yaw[1]:
                self.yaw = heading, unit
        for heading, leaf in leaves.items():
            words = heading.split(".")
            if words[-1] == "frame_id" and leaf.value != "map":
                self.frames.setdefault(heading, leaf)
            elif not set(words) & set(_OF_MESSAGES) and parse_number(str(leaf.value)) != 0:
                self.unused.setdefault(heading, leaf)
        return StatedPlace(node.place if node.line else node.where, numbers, name)


def _flattened(node: DocumentValue) -> dict[str, DocumentValue]:
    """The values that are not empty, by the way to each, such as `pose.position.x`."""
    if any(key.isdigit() and item.value is None for key, item in node.entries().items()):
        raise node.error("seems to hold decimal commas; between braces, write decimal points")
    return dict(_leaves(node, ""))


def _leaves(node: DocumentValue, prefix: str) -> Iterator[Named]:
    entries = node.fields(list(map(key_form, node.entries())))
    is_rviz = "pose" in entries and entries["pose"].is_list and "orientation" in entries
    lists = _SHORT_LISTS | _RVIZ_LISTS if is_rviz else _SHORT_LISTS
    for key, item in entries.items():
        if item.is_mapping:
            yield from _leaves(item, f"{prefix}{key}.")
        elif item.is_list and (names := lists.get((key, len(item.items())))):
            if len(item.items()) == 4:
                _check_order(item, names)
            yield from zip((f"{prefix}{key}.{n}" for n in names.split()), item.items(), strict=True)
        else:
            yield f"{prefix}{key}", item


def _check_order(quaternion: DocumentValue, order: str) -> None:
    """A turn about the vertical has zeros for x and y, which shows where w stands."""
    first, second, third, _ = (abs(part.number()) > 1e-3 for part in quaternion.items())
    if (second or third) if order[0] == "w" else (first and not second and not third):
        raise quaternion.error(f"is not in the order {order}; write its parts with their names")


def _columns_of(leaves: dict[str, DocumentValue]) -> Sequence[Column] | None:
    for columns in (IN_METRES, IN_DEGREES):
        if all(best_headings(column, list(leaves)) for column in columns if column.required):
            return columns
    return None


def _matched(
    node: DocumentValue, leaves: dict[str, DocumentValue]
) -> list[tuple[Column, str, str]]:
    """Each column that the mapping gives, with its key and the unit that the key states."""
    headings, columns = list(leaves), _columns_of(leaves)
    found = {}
    yaws = [key for key in headings if key.removesuffix("_deg").removesuffix("_rad") in YAW_NAMES]
    for column in columns or (*IN_METRES, *IN_DEGREES):
        named = [(headings[index], unit) for index, unit in best_headings(column, headings)]
        keys = yaws if column.name == "yaw" and yaws else [key for key, _ in named]
        if keys[1:]:
            raise leaves[keys[1]].error(f"means the same as {keys[0]}; give only one")
        for key, unit in named:
            if unit and not column.is_text and unit not in column.units:
                raise leaves[key].error(f"has an unknown unit; known: {', '.join(column.units)}")
            found[column.name] = column, key, unit
    taken = {key for _, key, _ in found.values()}
    others = replace(node, value={k: v for k, v in leaves.items() if k not in taken})
    absent = [key for key in _SPELLINGS if ("yaw" if key in YAW_NAMES else key) not in found]
    others.fields(absent[:-2] if columns is IN_METRES else absent, others=True)  # finds a slip
    if columns is None:
        pair = ("latitude", "longitude") if {"latitude", "longitude"} & set(found) else ("x", "y")
        missing = ", ".join(repr(key) for key in pair if key not in found)
        raise InputError(f"{node.where} gives no {missing}")
    return [match for name, match in found.items() if name not in superseded(found)]


def _number(leaf: DocumentValue, column: Column) -> float:
    if column.parse is None:
        return leaf.number()
    if (number := column.parse(str(leaf.value))) is None:
        raise leaf.must_be(f"a {column.name} in degrees")
    return number


def _check_frame(leaves: dict[str, DocumentValue]) -> None:
    for heading, leaf in leaves.items():
        if heading.endswith("frame_id") and str(leaf.value).lstrip("/") not in ("map", ""):
            warn(f"{leaf.where} is {shown(str(leaf.value))}, but places are taken in the map frame")
            return
