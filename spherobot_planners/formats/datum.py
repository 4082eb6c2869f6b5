"""The `datum` key, by which a map, a polygon world or a terrain says where on Earth it lies."""

from spherobot_planners.files.document_value import DocumentValue
from spherobot_planners.world.earth import Georeference, checked_datum


def read_datum(fields: dict[str, DocumentValue]) -> Georeference | None:
    return Georeference.at_datum(datum_from_value(fields["datum"])) if "datum" in fields else None


def datum_from_value(node: DocumentValue) -> tuple[float, float, float]:
    """Latitude, longitude and yaw."""
    if node.is_mapping:
        names = ("lat", "latitude", "lon", "longitude", "yaw")
        given = {key[:3]: value.number() for key, value in node.fields(names).items()}
        if not {"lat", "lon"} <= given.keys():
            raise node.error("must give both latitude and longitude")
        numbers = [given["lat"], given["lon"], given.get("yaw", 0.0)]
    else:
        numbers = node.numbers((2, 3), "[latitude, longitude] or [latitude, longitude, yaw]")
    with node.blamed():
        return checked_datum(numbers)
