"""Nav2's dock file: under `docks`, each dock's name with its `type`, `pose` and `frame`."""

from typing import NamedTuple

from spherobot_planners.files.document_value import DocumentValue
from spherobot_planners.files.documents import read_document
from spherobot_planners.files.text import FilePath
from spherobot_planners.world.pose import Pose


class Dock(NamedTuple):
    pose: Pose
    """Where the robot's centre is when docked. The heading points into the dock."""
    type: str = ""
    frame: str = ""
    """Empty for the map's."""


def load_docks(path: FilePath) -> dict[str, Dock]:
    """The docks by name. Raises `InputError`, naming the file and the cause."""
    return docks_from_value(read_document(path).fields(["docks"], ["docks"], others=True)["docks"])


def docks_from_value(docks: DocumentValue) -> dict[str, Dock]:
    return {name: _dock(entry) for name, entry in docks.entries().items()}


def _dock(entry: DocumentValue) -> Dock:
    # `id` is for a detector, which is another node's job.
    fields = entry.fields(("pose", "type", "frame", "id"), ["pose"])
    names = {key: fields[key].text() for key in ("type", "frame") if key in fields}
    return Dock(Pose(*fields["pose"].numbers((3,), "[x, y, yaw]")), **names)
