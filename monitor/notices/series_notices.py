"""An event, or a series' present state, as the notice that channels may get."""

from collections import defaultdict
from typing import cast

import numpy as np

from alerts.history import Months
from alerts.payloads import AboutSeries, SpanData
from alerts.routing import Notice
from alerts.subjects import SeriesSubject
from monitor.analysis.one_series import forecasts
from monitor.results.rows import EventRow
from monitor.series import periods
from monitor.series.aggregates import is_aggregate
from monitor.store.catalog import Catalog
from monitor.store.logged_events import LoggedEvents
from monitor.store.state_layout import as_published
from monitor.store.state_records import StateRecords
from monitor.wording.alerts import worded
from monitor.wording.figures import defined
from monitor.wording.finding_rows import descriptions
from storage import datasets, times
from storage import series as stored

# The columns of an event that are the log's own business. An alert has the `id` as its `event_id`.
_LOG_COLUMNS = ("id", "ingest", "recorded_at", "vintage")


def span_months(start: int, end: int, frequency: int) -> Months:
    """Return the months that a span of periods covers."""
    return Months(*periods.months(int(start), int(end), int(frequency)))


def about(records: StateRecords) -> list[AboutSeries]:
    """Return what every alert on each of these series says: its names, what it measures, and its latest value."""
    series = records.series
    former_names = _former_names(series)
    former_datasets = datasets.former_names(series.connection, series.dataset.id)
    levels = records.packed["levels"]
    with np.errstate(all="ignore"):
        changes = (levels[:, -1] / levels[:, -2] - 1).tolist()
    latest_periods = map(periods.period_label, records.packed["period"].tolist(), records.packed["frequency"].tolist())
    latest_values = records.latest().value.tolist()
    described = descriptions(series.described())
    columns = zip(series.ids.tolist(), described, latest_periods, latest_values, changes, strict=True)
    return [
        {
            "dataset": series.dataset.name,
            "series": description.name,
            "former_names": former_names[series_id],
            "former_datasets": former_datasets,
            "terms": description.terms or None,
            "measure": description.measure,
            "aggregate": is_aggregate(description.label),
            "latest_period": latest_period,
            "latest_value": defined(as_published(latest_value)),
            "latest_change": defined(change),
        }
        for series_id, description, latest_period, latest_value, change in columns
    ]


def _former_names(series: Catalog) -> defaultdict[int, list[str]]:
    """Return the distinct earlier names of each of the dataset's series, by its id."""
    former_names: defaultdict[int, list[str]] = defaultdict(list)
    for alias in stored.dataset_aliases(series.connection, series.dataset.id):
        names = former_names[alias.series_id]
        if alias.name != alias.present_name and alias.name not in names:
            names.append(alias.name)
    return former_names


def of_events(records: StateRecords, events: LoggedEvents) -> list[Notice]:
    """Build the notice of each event. An event's `row` is that of its series among the records."""
    records = records[events.row]
    series = records.series
    event_rows = events.rows(series.names(), series.terms(), series.settings, series.dataset.name)
    about_series = about(records)
    # A forecast is of the series as it stands now, so an event of an earlier year has none.
    has_forecast = (events.period == records.state().last) & (events.state != "quiet")
    forecast_sentences = forecasts.sentences(records.outlook(times.now().date()))
    chances_half_again = records.statuses.chance_half_again.tolist()
    span_ends = np.where(events.state == "quiet", events.end, events.period)

    notices = []
    for index, series_id in enumerate(series.ids.tolist()):
        data = _span_data(event_rows[index], about_series[index])
        if has_forecast[index]:
            data["forecast"] = forecast_sentences[index]
            data["chance_half_again"] = defined(chances_half_again[index])
        months = span_months(events.start[index], span_ends[index], events.frequency[index])
        notices.append(Notice(SeriesSubject(series_id), worded(data), months=months))
    return notices


def _span_data(event: EventRow, about_series: AboutSeries) -> SpanData:
    """Build the data of an alert on an event, as yet without a forecast."""
    columns = {name: value for name, value in event.items() if name not in _LOG_COLUMNS}
    data = {**columns, "event_id": event["id"], "forecast": None, "chance_half_again": None, **about_series}
    data["in_other_terms"] = None  # `other_terms.py` fills it in
    return cast(SpanData, data)
