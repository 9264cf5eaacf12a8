"""An event, or a series' present state, as the notice that channels may get."""

from collections import defaultdict

import numpy as np

from alerts.message import Payload
from alerts.routing import Notice
from monitor.analysis.one_series import forecasts
from monitor.series.periods import months, period_label
from monitor.store.logged_events import LoggedEvents
from monitor.store.state_records import StateRecords
from monitor.wording.alerts import worded
from monitor.wording.figures import defined
from storage import datasets, times
from storage import series as stored


def subject(series_id: int) -> str:
    return f"series {series_id}"


def about(records: StateRecords) -> list[Payload]:
    """What every alert on each of these series says: its names, and how its latest value moved."""
    series, former = records.series, defaultdict[int, list[str]](list)
    for alias in stored.dataset_aliases(series.connection, series.dataset.id):
        if alias.name not in (alias.present_name, *former[alias.series_id]):
            former[alias.series_id].append(alias.name)
    former_datasets = datasets.former_names(series.connection, series.dataset.id)
    packed = records.packed
    with np.errstate(all="ignore"):
        changes = (packed["levels"][:, -1] / packed["levels"][:, -2] - 1).tolist()
    latest = map(period_label, packed["period"].tolist(), packed["frequency"].tolist())
    return [
        {
            "dataset": series.dataset.name,
            "series": name,
            "former_names": former[own],
            "former_datasets": former_datasets,
            "latest_period": period,
            "latest_change": defined(change),
        }
        for own, name, period, change in zip(series.ids.tolist(), series.names(), latest, changes, strict=True)
    ]


def of_events(records: StateRecords, events: LoggedEvents) -> list[Notice]:
    own = records[events.row]
    series, state = own.series, own.state()
    # A forecast is of the series as it stands now, so an event of an earlier year has none.
    present = (events.period == state.last) & (events.state != "quiet")
    sentences = forecasts.sentences(own.outlook(times.now().date()))
    ahead = zip(sentences, own.statuses.chance_half_again.tolist(), strict=True)
    ends = np.where(events.state == "quiet", events.end, events.period)
    extents = map(months, events.start.tolist(), ends.tolist(), events.frequency.tolist())
    rows, notices = events.rows(series.names(), series.settings, series.dataset.name), []
    for row, common, series_id, is_present, (forecast, chance), extent in zip(
        rows, about(own), series.ids, present, ahead, extents, strict=True
    ):
        data = {name: value for name, value in row.items() if name not in ("id", "ingest", "recorded_at", "vintage")}
        data |= {"event_id": row["id"], "forecast": forecast if is_present else None}
        data |= {"chance_half_again": defined(chance) if is_present else None}
        notices.append(Notice(subject(series_id), worded(data | common), extent))
    return notices
