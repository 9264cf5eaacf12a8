"""The method for one series, written as plainly as possible, to check the vectorised detector against."""

import math

import numpy as np

SLACK = 1e-12


def second_difference(a, b, c):
    d = c - 2 * b + a
    return 0 if abs(d) <= 1e-12 * max(abs(a), abs(b), abs(c)) else d


def slope(values):
    return np.polyfit(range(len(values)), values, 1)[0]


def relative(value, scale):
    return value / abs(scale) if abs(scale) > 1e-14 else math.nan


def statistics(y, start, end):
    """`y` maps each period since the last break to its level."""
    levels = np.array([y[t] for t in range(start, end + 1)])
    time, g, logs = np.arange(len(levels)), levels[1:] / levels[:-1] - 1, np.log(levels)
    d = np.array([second_difference(*levels[n : n + 3]) for n in range(len(levels) - 2)])
    nc = np.clip(d / levels[:-2], *np.percentile(d / levels[:-2], [1, 99]))
    rates, before = np.diff(logs), [y[t] / y[t - 1] - 1 for t in range(start - 4, start + 1) if t - 1 in y]
    residuals = logs - np.polyval(np.polyfit(time, logs, 1), time)
    with np.errstate(all="ignore"):
        return {
            "growth": levels[-1] / levels[0] - 1,
            "alpha2": np.polyfit(time, levels, 2)[0] / levels.mean(),
            "cp": (d > 0).mean(),
            "mg": g.mean(),
            "beta1": relative(slope(g), g.mean()),
            "gp": (np.diff(g) > 1e-12).mean(),
            "gr": np.clip(g.mean() / abs(np.mean(before)), -10, 10) if len(before) >= 2 else math.nan,
            "nc": nc.mean(),
            "ncp": (nc > 0).mean(),
            "nct": relative(slope(nc), nc.mean()),
            "ll": max(0, 1 - residuals.std(ddof=1) / (abs(slope(logs)) * (end - start))),
            "lgs": max(0, 1 - rates.std(ddof=1) / abs(rates.mean())),
            "lgt": relative(slope(rates), rates.mean()),
        }


class PlainDetector:
    def __init__(self, gate=0.7):
        self.gate, self.events, self.episodes = gate, [], []
        self.y, self.last, self.earliest, self.state = {}, None, -math.inf, "quiet"
        self.forget_span()

    def forget_span(self):
        self.run, self.misses, self.start, self.end, self.open = 0, 0, None, None, False

    def update(self, t, value):
        if value <= 0 or (self.last is not None and t > self.last + 1):
            self.close(t, "break")
            self.y = {}
        self.last = t
        if value <= 0:
            return
        self.y[t] = value
        accelerates = t - 2 in self.y and second_difference(self.y[t - 2], self.y[t - 1], value) > 0
        if self.open:
            self.end, self.misses = (t, 0) if accelerates else (self.end, self.misses + 1)
        elif accelerates and t - 2 >= self.earliest:
            self.run += 1
            self.start, self.end, self.open = t - 1 - self.run, t, self.run == 4
        else:
            self.close(t, "stopped")
        if self.run >= 2:
            self.judge(t)
        if self.open and (self.misses == 2 or t - self.start + 1 == 17):
            self.close(t, "slowed" if self.misses == 2 else "max_width")

    def judge(self, t):
        s = statistics(self.y, self.start, self.end)
        curved = s["nc"] >= 0.032**2 - SLACK and s["ncp"] >= 0.6 - SLACK and s["growth"] > 0
        steady, episode = s["lgs"] >= self.gate - SLACK, self.open and abs(s["growth"]) >= 0.1 - SLACK
        state = (
            "confirmed"
            if curved and steady and episode
            else "early_warning"
            if curved and (steady or episode)
            else "quiet"
        )
        if state != self.state:
            kind = "downgraded" if self.state == "confirmed" else "lapsed" if state == "quiet" else state
            self.events.append((t, kind, self.start))
        self.state = state

    def close(self, t, status):
        if self.open:
            s = statistics(self.y, self.start, self.end)
            kept = abs(s["growth"]) >= 0.1 - SLACK
            self.episodes += [{"start": self.start, "end": self.end, "status": status} | s] * int(kept)
            self.earliest = self.end + (4 if kept else -1)
        if self.state != "quiet" and status != "ongoing":
            self.events.append((t, "ended" if self.state == "confirmed" else "lapsed", self.start))
        self.state = "quiet"
        self.forget_span()


def run(series, gate=0.7):
    detector = PlainDetector(gate)
    for period, value in series.dropna().items():
        detector.update(period, value)
    detector.close(None, "ongoing")
    return detector


def booms(series, pace=0.1):
    """(start, end, the period that confirmed it) of each boom, straight from the rule's two sentences."""
    y, found, highest, peak_at, live = {}, [], -math.inf, {}, False
    p = math.log1p(pace)
    for t, value in series.dropna().items():
        if value <= 0 or t - 1 not in y:
            y, live = {}, False
        if value <= 0:
            continue
        y[t] = math.log(value)
        peak_at[t] = highest = max(highest, y[t])
        rate = {s: y[s] - y[s - 1] for s in y if s - 1 in y}
        if live:
            fell_back = y[t] <= y[t - 4] + SLACK
            found[-1][1] = t if rate[t] >= p / 3 - SLACK and not fell_back else found[-1][1]
            live = not fell_back and t - found[-1][1] < 2
            continue
        free = [s for s in y if not found or s >= found[-1][1]]
        if any(
            y[t] - peak_at[s] >= (t - s) * p - SLACK
            and max(rate[u] for u in range(s + 1, t + 1)) <= 0.45 * (y[t] - y[s]) + SLACK
            and min(rate[t - 2], rate[t - 1]) > SLACK
            and rate[t] >= p / 3 - SLACK
            for s in free
            if 4 <= t - s <= 8
        ):
            stalls = [s for s in rate if s <= t - 4 and max(rate[s], rate.get(s - 1, p)) < p / 3 - SLACK]
            starts = [s for s in free if 3 <= t - s <= 16 and s >= max(stalls, default=s)]
            start = max((round(y[t] - y[s] - (t - s) * p * 2 / 3, 10), s) for s in starts)[1]
            found, live = [*found, [start, t, t]], True
    return found
