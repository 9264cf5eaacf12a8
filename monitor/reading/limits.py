"""How much the reader takes on. Past a limit it refuses at once, before memory runs out."""

from monitor.errors import PathsurgeError

FILE_BYTES = 1024**3
UNPACKED_BYTES = 2 * 1024**3
JSON_DEPTH = 32
CELLS = 200_000_000
SPARSE_CELLS = 4_000_000  # in a sheet that is nearly all empty
# A small file can declare a vast cube or vast spans, so each cell that is filled in for it counts as this many.
FILLED_IN_CELL_WEIGHT = 10
ARCHIVES_DEEP = 2
# A period this far beyond both today and the rest of its file is a typing error.
LONELY_YEARS = 50


def check_size(size: int, limit: int, what: str) -> None:
    """Refuse a size in bytes that is over the limit. `what` is the subject of the error's sentence."""
    if size > limit:
        megabytes = limit / 1024**2
        raise PathsurgeError(f"{what} is over the limit of {megabytes:,.0f} MB; split it, or download less")


def check_cells(rows: int, columns: int) -> None:
    """Refuse a table that has too many cells."""
    if rows * columns > CELLS:
        raise PathsurgeError(
            f"{rows:,} rows by {columns:,} columns is over the limit of {CELLS:,} cells; "
            "split the table, or delete stray cells far from it"
        )
