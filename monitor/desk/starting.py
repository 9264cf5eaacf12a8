"""The files with which a user starts."""

from pathlib import Path

from monitor.config.locations import CONFIG_NAME, Location
from monitor.errors import PathsurgeError

BUNDLED = Path(__file__).parents[1] / "data"


def write_starter(config: Location | None) -> tuple[Path, Path]:
    """Write a commented config, and the example data that it watches, and return the paths of both."""
    path = Path(config or CONFIG_NAME)
    if path.exists():
        raise PathsurgeError(f"{path} exists already; edit it, or move it away first")
    path.write_bytes((BUNDLED / "starter.toml").read_bytes())
    example = path.with_name("example.csv")
    if not example.exists():
        example.write_bytes((BUNDLED / "example.csv").read_bytes())
    return path, example
