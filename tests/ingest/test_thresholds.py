"""Each threshold of the screening and of identity, from either side, through a real ingest."""

import uuid

import numpy as np
import pandas as pd
import pytest

from monitor import Monitor, PathsurgeError
from tests.support.series import THIS_YEAR
from tests.support.spain import table

END = 2015


def series(values, end=END, name="A"):
    return pd.Series(np.array(values, dtype=float), range(end - len(values) + 1, end + 1), name=name)


def smooth(count=20, name="A"):
    return series(100 * 1.02 ** np.arange(count), name=name)


def signs(count):
    return (-1.0) ** np.arange(count)


def zigzag(swing, count=20, name="A"):
    """Its log rates alternate around 2%, by `swing` either way."""
    return smooth(count, name) * np.exp(signs(count) * swing / 2)


def then(old, *factors):
    return pd.concat([old, series(old.iloc[-1] * np.array(factors), old.index[-1] + len(factors), old.name)])


def scaled(old, logs):
    """The series' last values, each multiplied by the exponential of one of these."""
    return old.tail(len(logs)) * np.exp(logs)


def spread(centre, scatter, count=21):
    """Log ratios with this median, of which a third lie on either side at this distance."""
    return centre + scatter * np.resize([-1, 0, 1], count)


def panel(count, name="s", length=20):
    walks = np.random.default_rng(0).normal(0.02, 0.05, (length, count)).cumsum(axis=0)
    names = [f"{name} {chr(97 + n) * 3}" for n in range(count)]
    return pd.DataFrame(100 * np.exp(walks) * 1.4 ** np.arange(count), smooth(length).index, names)


def ingested(old, new):
    stored = Monitor(f"{uuid.uuid4().hex}.db")
    stored.ingest(old() if callable(old) else old)
    return stored.ingest(new() if callable(new) else new)


def verdict(old, new):
    try:
        receipt = ingested(old, new)
    except PathsurgeError as error:
        assert "held back" in str(error)
        return "held"
    notes = " ".join(receipt.notes)
    found = {
        "some held": receipt.held,
        "linked": "were linked" in notes,
        "new unit": "has multiplied all" in notes,
        "named": "worth a look" in notes,
        "left out": "not yet counted" in notes,
    }
    return next((name for name, applies in found.items() if applies), "stored")


def gapped(old):
    """A stored series with early years that no release has, and that make no seam with it."""
    return pd.concat([series([50] * 4, old.index[0] - 3), old])


def revised(old, logs):
    return gapped(old), scaled(old, logs)


def uncorrelated(count, apart, swing=0.05):
    """A zigzag, and a series that far above it whose ups and downs are the opposite."""
    return zigzag(swing, count), zigzag(-swing, count) * np.exp(apart) * np.exp(np.linspace(0, 0.3, count))


def partly_near(near):
    old, new = uncorrelated(20, 0.6)
    new.iloc[:near] = old.iloc[:near] * 1.45
    return old, new


def correlated(correlation):
    turns = np.arange(20) * np.pi / 2
    own = np.append(0, np.cos(turns).cumsum())
    other = np.append(0, np.sin(turns).cumsum())
    mixed = correlation * own + np.sqrt(1 - correlation**2) * other
    return series(100 * np.exp(0.2 * own)), series(300 * np.exp(0.2 * mixed))


def bumpy(move):
    """A series that has moved this far once."""
    return smooth() * np.where(np.arange(20) < 10, 1, move / 1.02)


def leaping(factor):
    return bumpy(2.5), then(bumpy(2.5), factor)


def counts(level):
    """Whole numbers that have doubled once, long ago."""
    return series([level // 2] * 2 + [level] * 18)


def early_estimate(factor):
    """A value is revised to eight times its size, and the one beside it by this factor."""
    return smooth(), smooth() * np.append([8, factor], np.ones(18))


def old_years_revised(count):
    """Forty flat years, of which the first so many come twenty times as large, with a wobble."""
    old = series(np.resize([100.0, 130, 70], 40))
    return old, old * np.where(np.arange(40) < count, 20 * np.resize([1, 1.3, 0.7], 40), 1)


def late_years_agree(size):
    """Twenty years are revised twenty-fold, and five more of this size beside them are not."""
    old = series([1.0] * 20 + [size] * 5)
    return old, old * np.append(20 * np.resize([1, 1.3, 0.7], 20), np.ones(5))


def restless_until(calm_years):
    """A series that swings widely, and is then calm for so many years before a release's step of 15%."""
    old = zigzag(np.append(np.full(25 - calm_years, 0.3), np.zeros(calm_years + 5)), 30)
    return old, scaled(old, np.linspace(0.15, 0.2, 4))


def midway(factor, early=10, late=10, wobble=0.0):
    old = smooth(early + late)
    return old, old * np.append(np.ones(early), np.full(late, factor)) * np.exp(spread(0, wobble, early + late))


def last_year_moved(gap, end=END, holes=0, count=20):
    old = series(smooth(count).to_numpy(), end)
    old = old.drop(old.index[1 : 1 + 2 * holes : 2])
    return old.iloc[:-1], old.rename({end: end - 1 + gap})


def first_year_moved(gap):
    return smooth().iloc[1:], smooth().rename({END - 19: END - 18 - gap})


def zeros(count):
    return panel(count).iloc[:-1], panel(count).mul(panel(count).index < END, axis=0)


def converted(count, agreeing, log, scatter=0.0):
    logs = np.where(np.arange(count) < agreeing, spread(log, scatter, count), 0)
    return panel(count).iloc[:-1], panel(count).tail(3) * np.exp(logs)


def other_level(factor, count=5, moved=5):
    factors = np.where(np.arange(count) < moved, factor, 1)
    return panel(count, length=6), panel(count, length=6).mul(np.exp(spread(0, 0.1, 6)), axis=0) * factors


def doubted(count, bad):
    new = panel(count)
    new.iloc[-1, :bad] *= 1000
    return panel(count).iloc[:-1], new.assign(fresh=1.0)


def swapped(count):
    new = panel(6)
    new.iloc[:, :count] = panel(6).iloc[:, [1, 0][:count]].to_numpy()
    return panel(6), new


# The name of a threshold; what makes a stored series and a release from a figure; and a figure on either side.
SCREENING = [
    ("least factor", lambda x: revised(smooth(), [x] * 8), (0.0045, "stored"), (0.0055, "linked")),
    ("shift over scatter", lambda x: revised(smooth(21), spread(0.2, x)), (0.018, "linked"), (0.022, "stored")),
    ("most scatter", lambda x: revised(zigzag(0.5, 21), spread(1, x)), (0.045, "linked"), (0.055, "stored")),
    ("enough", lambda x: revised(smooth(), [0.05] * x), (3, "stored"), (4, "linked")),
    ("clear factor", lambda x: revised(smooth(3), [x] * 3), (0.09, "stored"), (0.11, "linked")),
    ("exact", lambda x: revised(smooth(3), spread(0.3, x, 3)), (0.0018, "linked"), (0.0022, "stored")),
    ("least new unit", lambda x: (smooth(), smooth() * np.exp(x)), (0.095, "stored"), (0.105, "new unit")),
    ("unit tolerance", lambda x: revised(smooth(2), [np.log(1000) + x] * 2), (0.045, "linked"), (0.055, "held")),
    ("unit scatter", lambda x: revised(smooth(21), spread(np.log(1000), x)), (0.09, "linked"), (0.11, "held")),
    ("far", lambda x: revised(smooth(6), spread(np.log(x), 0.2, 6)), (4.5, "stored"), (5.5, "held")),
    ("very far", lambda x: revised(smooth(2), [np.log(x)] * 2), (90, "stored"), (110, "held")),
    ("compared periods", old_years_revised, (23, "stored"), (26, "held")),
    ("half life", late_years_agree, (5, "held"), (9, "stored")),
    ("long", lambda x: uncorrelated(x, 0.6), (7, "stored"), (8, "held")),
    ("apart", lambda x: uncorrelated(20, x, 0.02), (0.33, "stored"), (0.42, "held")),
    ("nearly all", partly_near, (2, "held"), (3, "stored")),
    ("related correlation", correlated, (0.45, "held"), (0.55, "stored")),
    ("related rate gap", lambda x: uncorrelated(20, 0.6, x), (0.0135, "stored"), (0.0165, "held")),
    ("leap", lambda x: (bumpy(2), then(bumpy(2), x).tail(1)), (270, "stored"), (330, "held")),
    ("leap tolerance", lambda x: leaping(1000 * np.exp(x)), (0.45, "held"), (0.55, "stored")),
    ("impossible rise", leaping, (9000, "stored"), (11000, "held")),
    ("wild", lambda x: (smooth(), then(smooth(), x)), (3.7, "stored"), (4.3, "named")),
    ("slipped", lambda x: (smooth(), then(smooth(), x, 1)), (6.3, "named"), (7, "held")),
    ("slip margin", lambda x: (smooth(), then(smooth(), 10 * np.exp(x))), (0.065, "held"), (0.075, "named")),
    ("most move beside slip", lambda x: (bumpy(1.4), then(bumpy(1.4), 100 * x)), (1.23, "held"), (1.27, "named")),
    ("most move beside tenfold", lambda x: (bumpy(1.4), then(bumpy(1.4), 10 * x)), (1.38, "held"), (1.42, "named")),
    ("calm", lambda x: (bumpy(x), then(bumpy(x), 5)), (1.45, "named"), (1.55, "stored")),
    ("restless", lambda x: (zigzag(x), then(zigzag(x), 10)), (0.3, "held"), (0.38, "named")),
    ("taking off", lambda x: (then(smooth(), x), then(then(smooth(), x), 10)), (1.38, "held"), (1.42, "named")),
    ("rough", lambda x: (bumpy(x), then(bumpy(x), 0.1)), (1.9, "held"), (2.1, "stored")),
    ("rough before a hundredfold", lambda x: (bumpy(x), then(bumpy(x), 100)), (1.9, "held"), (2.1, "stored")),
    (
        "small count",
        lambda x: (counts(x), counts(x).mask(counts(x).index == END, 10 * x)),
        (49, "stored"),
        (50, "held"),
    ),
    ("revised beside", early_estimate, (1.45, "held"), (1.55, "stored")),
    (
        "least step",
        lambda x: (smooth(), scaled(smooth(), np.linspace(x, x + 0.05, 5))),
        (0.075, "stored"),
        (0.085, "linked"),
    ),
    (
        "step over variation",
        lambda x: (zigzag(0.05), scaled(zigzag(0.05), np.linspace(x, x + 0.1, 6))),
        (0.14, "stored"),
        (0.16, "linked"),
    ),
    ("periods beside seam", restless_until, (3, "stored"), (5, "linked")),
    ("step witnesses", lambda x: (smooth(), scaled(smooth(), [0.2, 0.22, 0.25][:x])), (2, "stored"), (3, "linked")),
    ("large step", lambda x: (smooth(), scaled(smooth(), [np.log(x)] * 2)), (1.45, "stored"), (1.55, "held")),
    ("midway factor", lambda x: midway(x, late=4), (4.5, "stored"), (5.5, "linked")),
    ("midway early values", lambda x: midway(166, early=x, late=2), (3, "stored"), (4, "linked")),
    ("midway wobble", lambda x: midway(166, 15, 6, wobble=x), (0.0018, "linked"), (0.0022, "stored")),
    ("slip years", last_year_moved, (8, "stored"), (9, "held")),
    ("most holes", lambda x: last_year_moved(9, holes=x), (1, "held"), (2, "stored")),
    ("early slip years", first_year_moved, (50, "stored"), (51, "held")),
    ("fewest series for zeros", zeros, (2, "named"), (3, "left out")),
    ("fewest series for a factor", lambda x: converted(x, x, 0.3), (2, "stored"), (3, "linked")),
    ("most series for a factor", lambda x: converted(8, x, 0.12), (4, "stored"), (5, "linked")),
    ("factor tolerance", lambda x: converted(9, 9, 0.3, x), (0.0055, "linked"), (0.0065, "stored")),
    ("other level", other_level, (1.9, "stored"), (2.1, "held")),
    ("most at another level", lambda x: other_level(3, 6, x), (3, "stored"), (4, "held")),
    ("most doubted", lambda x: doubted(6, x), (3, "some held"), (4, "held")),
    ("fewest doubted", lambda x: doubted(x, x), (1, "some held"), (2, "held")),
    ("fewest slipped", swapped, (1, "stored"), (2, "some held")),
]


@pytest.mark.parametrize(("make", "sides"), [pytest.param(make, sides, id=name) for name, make, *sides in SCREENING])
def test_a_threshold_of_the_screening(make, sides):
    assert [(figure, verdict(*make(figure))) for figure, _ in sides] == sides


def future(gap, holes=0):
    old, new = last_year_moved(gap, THIS_YEAR, holes)
    stored = Monitor(f"{uuid.uuid4().hex}.db")
    stored.ingest(old)
    return bool(stored.ingest(pd.concat([new, smooth(name="B")], axis=1), include_forecasts=True).held)


def test_the_thresholds_for_a_year_in_the_future():
    assert (future(2), future(3)) == (False, True)
    assert (future(3, holes=4), future(3, holes=5)) == (True, False)


def renamed(old, name, logs):
    return old, scaled(old, logs).rename(name)


def recoded(log):
    new = scaled(smooth(21), spread(log, 0.04))
    return lambda: table(smooth(21), code=["AAA"]), lambda: table(new, code=["BBB"])


def reworded(log=0.008, count=3, others=0):
    old = pd.concat([smooth(name=f"men {chr(97 + n)}") * 2**n for n in range(count + others)], axis=1)
    new = old.mul(np.exp(signs(20) * log), axis=0)
    return old, new.rename(columns={name: f"wo{name}" for name in old.columns[:count]})


IDENTITY = [
    ("revised", lambda x: renamed(smooth(21), "A (1)", spread(0, x)), 0.09, 0.11),
    ("much revised", recoded, 0.37, 0.44),
    ("barely revised", reworded, 0.009, 0.011),
    ("nearly equal", lambda x: renamed(zigzag(0.1, 21), "Box", spread(0, x)), 0.0045, 0.0055),
    ("continuing", lambda x: (smooth(), then(smooth(), x).tail(1).rename("A*")), 1.9, 2.1),
    ("fewest renamed", lambda x: reworded(count=x), 3, 2),
    ("half renamed", lambda x: reworded(others=x), 3, 4),
    ("akin", lambda x: renamed(zigzag(0.1, 21, "abcdefghij"), x, spread(0, 0.01)), "abcdefghxy", "abcdefgxyz"),
    ("small revision", lambda x: renamed(zigzag(0.2, 21, "Oakham"), "Oak Ham", spread(0, x)), 0.018, 0.022),
    ("share of roughness", lambda x: renamed(zigzag(0.04, 21, "Oakham"), "Oak Ham", spread(0, x)), 0.009, 0.011),
    ("rounding", lambda x: renamed(smooth(6), "Box", spread(0, x, 6)), 0.00009, 0.00011),
    ("enough", lambda x: renamed(smooth(), "Box", [0] * x), 4, 3),
]


@pytest.mark.parametrize(("make", "same", "other"), [pytest.param(*rest, id=name) for name, *rest in IDENTITY])
def test_a_threshold_of_identity(make, same, other):
    assert ingested(*make(same)).new_series == 0
    assert ingested(*make(other)).new_series > 0
