"""Alerts on an unfinished year that is heading for a confirmation."""

from collections.abc import Iterator
from dataclasses import dataclass

from alerts.message import Payload
from alerts.watches import SETTLED, UNCHANGED, Watch, open_subjects
from monitor.method.phases import CONFIRMED
from monitor.notices import series_notices
from monitor.notices.audience import Audience
from monitor.queries import present
from monitor.series.periods import ANNUAL
from monitor.store.catalog import Catalog
from monitor.store.state_records import StateRecords
from monitor.wording import sentences
from storage import findings, times

# A single month is too weak a sign to spend the year's one provisional alert on.
FEWEST_MONTHS = 3
# So is a chance that is little better than even.
LEAST_CHANCE = 2 / 3


@dataclass
class YearWatch:
    """One series and one year, which is in progress or, with an `outcome`, over."""

    about: Payload
    outcome: str | None = None

    def difference(self, told: Payload | None) -> Payload | None:
        if self.outcome is None:
            return self.about | {"kind": "provisional", "state": "provisional"} if told is None else None
        if told is None or told["state"] == "quiet":
            return None
        if self.outcome == "confirmed":
            return SETTLED
        stands = sentences.STATE_WORDS[self.outcome]
        why = f"{told['period']} did not turn out as its first months suggested: {told['series']} is {stands}."
        return told | {"kind": "provisional_withdrawn", "state": "quiet", "why": why}


def watches(catalog: Catalog, audience: Audience) -> Iterator[tuple[str, Watch]]:
    told = open_subjects(catalog.connection, f"provisional {catalog.dataset.id} ")
    if not told and not any("provisional" in wants.kinds for wants in audience.filters.values()):
        return
    series = catalog[catalog.active & (catalog.frequency != ANNUAL)]
    now, ids = StateRecords.read(series).statuses, series.ids
    foreseen = (now.provisional_phase == CONFIRMED) & (now.state != "confirmed") & (now.period < times.now().year)
    strong = (now.provisional_months >= FEWEST_MONTHS) & (now.provisional_chance >= LEAST_CHANCE)
    chosen = set(ids[foreseen & strong].tolist())
    subjects = [tuple(map(int, subject.split())) for subject in told]
    wanted = (chosen | {series_id for series_id, _ in subjects}) & set(ids.tolist())
    rows = dict(zip(sorted(wanted), present.status_rows(catalog.connection, catalog.dataset, wanted), strict=True))
    common = series_notices.about(StateRecords.read(catalog.having(sorted(chosen))))
    for series_id, own in zip(sorted(chosen), common, strict=True):
        row = rows[series_id]
        about = own | {
            "windows": row["windows"],
            "period": row["provisional_period"],
            "value": row["provisional_value"],
            "months": row["provisional_months"],
            "chance": row["provisional_chance"],
            "why": (
                f"{row['series']} may be taking off. {sentences.provisional(row)} "
                "Nothing is confirmed until the year is complete."
            ),
        }
        yield f"{series_id} {row['provisional_period']}", YearWatch(about)
    for series_id, year in (each for each in subjects if each[0] in rows):
        events = findings.event_identities(catalog.connection, [series_id])
        outcome = "confirmed" if any(each[1:3] == (year, "confirmed") for each in events) else rows[series_id]["state"]
        over = int(rows[series_id]["period"] or 0) >= year or outcome == "confirmed"
        if over or series_id not in chosen:
            yield f"{series_id} {year}", YearWatch({}, outcome) if over else UNCHANGED
