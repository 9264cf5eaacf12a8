"""A result's rows as people read them: under their names, in their units, and with words in place of codes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from monitor.results.rows import Row
from monitor.results.telling import PLAINLY

# The columns to show, in order, each with its title.
Headings = dict[str, str]

# The columns, of any table, that name a series.
_NAMING_COLUMNS = ("series", "series_a", "series_b", "leader", "follower")
# These hold codes such as early_warning, which are shown as words.
CODE_COLUMNS = ("provisional_state", "state", "kind", "status", "measure", "previous_state", "change")


class Screen(NamedTuple):
    """The columns and the rows that people are shown."""

    headings: Headings
    rows: Sequence[Row]

    def named(self, names: Mapping[str, str], with_datasets: bool) -> "Screen":
        """Put the series under their names for people, with their datasets if there are several."""
        with_datasets = with_datasets and "series" in self.headings and "dataset" not in self.headings
        return Screen(self.headings, [_named(row, self.headings, names, with_datasets) for row in self.rows])

    def with_units_in_cells(self) -> "Screen":
        """Write each latest value together with its unit."""
        return Screen(self.headings, list(map(_with_unit, self.rows)))

    def with_column_of_units(self) -> "Screen":
        """Give the units a column beside the values, which stay numbers."""
        if "value" not in self.headings or not any(row.get("unit") for row in self.rows):
            return self
        headings = {}
        for column, heading in self.headings.items():
            headings[column] = heading
            if column == "value":
                headings["unit"] = "Unit" if heading[0].isupper() else "unit"
        return Screen(headings, self.rows)


def _named(row: Row, headings: Headings, names: Mapping[str, str], with_dataset: bool) -> Row:
    changed: Row = {column: names.get(row[column], row[column]) for column in headings if column in _NAMING_COLUMNS}
    if "members" in headings:
        changed["members"] = [names.get(member, member) for member in row["members"]]
    if "series" in headings and "name" in row:
        changed["series"] = row["name"]
    if with_dataset:
        changed["series"] += f" ({row['dataset']})"
    if "told" in row and row["told"].years_overlap and row["period"] is not None:
        changed["period"] = row["told"].period(row["period"])
    return row | changed


def _with_unit(row: Row) -> Row:
    told = row.get("told", PLAINLY)
    return row if told == PLAINLY or row["value"] is None else row | {"value": told.cell(row["value"])}
