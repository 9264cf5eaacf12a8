"""The table of `analyze`: every episode, with the reason for its verdict."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from monitor.analysis.study import Study, names_for_people
from monitor.method.findings import Episodes
from monitor.method.paper import gate
from monitor.method.settings import Settings
from monitor.results.figures import thousandths
from monitor.results.frames import period_labels, with_names, with_notes, with_settings
from monitor.results.rows import EPISODE_COLUMNS, episode_columns
from monitor.series.arrays import Array
from monitor.wording import reasons


def analysis(studies: Sequence[Study]) -> pd.DataFrame:
    """Return the episodes of all the studies as one table, with their notes.

    A `dataset` column is added when the series come from a database.
    """
    some_are_booms = bool(episode_columns(study.settings for study in studies))
    frames = []
    notes = []
    for study in studies:
        frame = episode_frame(study.episodes, study.panel.names, study.settings)
        if study.dataset:
            frame = frame.assign(dataset=study.dataset)
        if some_are_booms:
            frame = frame.assign(windows=study.settings.windows, path_explosive=frame["passed"])
        if study.terms:
            frame = frame.assign(terms=study.panel.series["terms"][study.episodes.row])
        frames.append(frame)
        notes += [*study.notes, *study.short_series_note(), *study.boom_note(), *study.hidden_rise_note()]

    table = frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)
    table = with_names(with_notes(table, notes), names_for_people(studies))
    return with_settings(table, "analyze", {study.dataset: study.settings for study in studies})


def episode_frame(episodes: Episodes, names: Array, settings: Settings) -> pd.DataFrame:
    """Return a row for each episode. `names` has the name of every series in the panel."""
    columns = episodes.by_column()
    columns["series"] = names[episodes.row]
    columns["why"] = _verdict_reasons(episodes, settings)
    for edge in ("start", "end"):
        columns[edge] = period_labels(columns[edge], episodes.frequency)
    return pd.DataFrame({name: columns[name] for name in EPISODE_COLUMNS}, copy=False)


def _verdict_reasons(episodes: Episodes, settings: Settings) -> Array:
    """Say why each episode passed or failed the gate."""
    # For speed, episodes with the same reason share a key, and one example of each key is worded.
    # Where curvature holds, the words depend only on the verdict and on `lgs` as it is shown.
    shared_keys = 2 * thousandths(episodes.lgs) + episodes.passed
    unique_keys = -1 - np.arange(len(episodes))
    curved = gate.curvature_holds(episodes, episodes.frequency, settings)
    keys = np.where(curved, shared_keys, unique_keys)
    _, examples, example_of_episode = np.unique(keys, return_index=True, return_inverse=True)

    columns = [episodes.growth, episodes.nc, episodes.ncp, episodes.lgs, settings.min_nc(episodes.frequency)]
    figures = np.array(columns)[:, examples].T.tolist()
    texts = [reasons.gate_verdict(growth, nc, ncp, lgs, min_nc, settings) for growth, nc, ncp, lgs, min_nc in figures]
    return np.asarray(np.array(texts, dtype=object)[example_of_episode])
