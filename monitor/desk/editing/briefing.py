"""Keeping what a user has chosen of the brief, as the config's `[brief]`."""

from monitor.desk import publishing
from monitor.desk.editing import versions
from monitor.desk.editing.transaction import Edit, Stale
from monitor.results.brief_choices import USUAL_ROWS, BriefChoices


def keep(edit: Edit, choices: BriefChoices, seen: str) -> None:
    """Keep these choices, unless others have been kept since a page showed those of this version."""
    if seen != versions.digest(edit.desk.config.brief):
        raise Stale
    publishing.require_series(edit.connection, choices.series)
    keys = {
        "title": choices.title,
        "intro": choices.intro,
        "series": list(choices.series) or None,
        "sort": choices.sort,
        "rows": None if choices.rows == USUAL_ROWS else choices.rows,
    }
    edit.document.set_brief(keys)
    edit.configure()
    edit.log(None, "Kept the choices for the brief and the bulletin.")
