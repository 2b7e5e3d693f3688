"""A folder of figures, as pictures that a page can hold."""

import base64
import io
import json
from dataclasses import dataclass
from pathlib import Path

from PIL import Image

#: Lists the `name`, `group` and `caption` of each figure in a folder, in the order of reading.
INDEX = "captions.json"
#: The group of a figure that has a file, but would tell a reader of the page nothing.
OFF_THE_PAGE = ""
ERROR_BAR_GROUP = "The whole error bar"

_PIXELS = 1200  # across; with the quality below, about 40 kB a figure
_QUALITY = 72


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    uri: str
    width: int
    height: int


def gallery(folder: str | Path) -> dict[str, list[Picture]]:
    """The pictures of each group."""
    groups: dict[str, list[Picture]] = {}
    for entry in json.loads((Path(folder) / INDEX).read_bytes()):
        if entry["group"] == OFF_THE_PAGE:
            continue
        with Image.open(Path(folder) / f"{entry['name']}.png") as png:
            image = png.convert("RGB")
        image.thumbnail((_PIXELS, 10 * _PIXELS))
        image.save(webp := io.BytesIO(), "webp", quality=_QUALITY, method=1)
        uri = "data:image/webp;base64," + base64.b64encode(webp.getvalue()).decode()
        picture = Picture(entry["name"], entry["caption"], uri, *image.size)
        groups.setdefault(entry["group"], []).append(picture)
    return groups
