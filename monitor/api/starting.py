"""The two ways to start: a config to edit, and the demo."""

from pathlib import Path

from monitor.api.analyses import read
from monitor.api.pictures import write_report
from monitor.api.stored.monitor import Monitor
from monitor.config.locations import Location
from monitor.config.protected_files import STORE_ENDINGS
from monitor.desk.starting import BUNDLED, write_starter
from monitor.errors import PathsurgeError

# Marks a folder as the demo's own, to be written over next time.
MARKER = ".pathsurge-demo"
DATA = BUNDLED / "electric_cars.csv"
# The series that the story follows, and the last year that is known when it begins.
HERO = "India"
FIRST_YEAR = 2020
# The data have no capacity, so the story supposes one.
CAPACITY = 150_000
CONFIG = f"""database = "demo.db"

[datasets.cars]
capacities = {{ {HERO} = {CAPACITY} }}
lead_years = 3

[channels.log]
kind = "file"
path = "alerts.jsonl"
series = ["{HERO}"]
min_probability = 0
"""


def init(config: Location | None = None) -> Path:
    """Write a commented config, and beside it the example data that it watches.

    Parameters
    ----------
    config : path, optional
        The file to write. The default is pathsurge.toml.

    Returns
    -------
    pathlib.Path
        The path of the config.

    Raises
    ------
    PathsurgeError
        If the file exists already.

    Examples
    --------
    >>> import monitor
    >>> monitor.init().name
    'pathsurge.toml'
    """
    return write_starter(config)[0]


def demo(output: Location = "pathsurge-demo") -> Monitor:
    """Store real sales of electric cars a year at a time, with their alerts, and write a report.

    Parameters
    ----------
    output : path, default "pathsurge-demo"
        The folder for its config, database, alerts and report. An earlier demo there is replaced.

    Returns
    -------
    Monitor
        The demo's monitor.

    Raises
    ------
    PathsurgeError
        If the folder holds files of those names that the demo did not make.

    Examples
    --------
    >>> import monitor
    >>> monitor.demo().alerts()["kind"].tolist()[:2]
    ['early_warning', 'confirmed']
    """
    folder = Path(output)
    # The database is named, or PATHSURGE_DB would lead the demo into a user's own.
    config, report, database = (folder / name for name in ("pathsurge.toml", "report.html", "demo.db"))
    _prepare_folder(folder, [config, report, database, folder / "alerts.jsonl"])
    config.write_text(CONFIG, encoding="utf-8")
    watch = Monitor(database, config=config)
    data = read(DATA)
    for year in range(FIRST_YEAR, data["period"].max() + 1):
        watch.ingest(data[data["period"] <= year], dataset="cars", rule="sustained")
    write_report(db=database, config=config, output=report, title="Electric cars sold")
    return watch


def _prepare_folder(folder: Path, files: list[Path]) -> None:
    """Make the demo's folder, or delete the files of an earlier demo. Refuse to write over a user's files."""
    marker = folder / MARKER
    if not marker.exists() and any(path.exists() for path in files):
        raise PathsurgeError(f"{folder} holds files that the demo did not make; give another folder with --output")
    folder.mkdir(parents=True, exist_ok=True)
    marker.touch()
    for path in files:
        for suffix in STORE_ENDINGS:
            Path(f"{path}{suffix}").unlink(missing_ok=True)
