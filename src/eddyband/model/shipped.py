"""The trained models that come with the package."""

import hashlib
from pathlib import Path

#: What `ship` builds, and from which model: the first of these that the config has.
REBUILT = {"general": ("general",), "stage2": ("paper_as_printed", "paper")}
#: `general_v1` is the first release's `general`, and never built again. `ship_live` builds `live`.
SHIPPED = (*REBUILT, "general_v1", "live")
#: That of the commands.
DEFAULT_MODEL = "live"
FOLDER = Path(__file__).with_name("files")


def model_path(name_or_path: str | Path) -> Path:
    """The file of a shipped model, or else the path as it is given."""
    if isinstance(name_or_path, str) and name_or_path in SHIPPED:
        return FOLDER / f"{name_or_path}.npz"
    return Path(name_or_path).expanduser()


def own_files(name_or_path: str) -> list[Path]:
    """What a rule takes as input. The path of a shipped model changes with each installation."""
    return [] if name_or_path in SHIPPED else [model_path(name_or_path)]


def identity(name_or_path: str) -> dict[str, str]:
    """What a rule takes as params: the name, and the checksum if it is a shipped model."""
    if name_or_path not in SHIPPED:
        return {"file": name_or_path}
    checksum = hashlib.sha256(model_path(name_or_path).read_bytes()).hexdigest()
    return {"file": name_or_path, "sha256": checksum}
