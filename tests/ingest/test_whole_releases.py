"""A release is judged as a whole first, and nothing in it is changed in silence."""

import numpy as np
import pandas as pd
import pytest

import monitor
from monitor import Monitor, PathsurgeError
from tests.support.spain import LAST, alerts, heard, states
from tests.support.towns import NAMES, assert_stored, boom, stored_values, towns, watching

CONFIRMED = ["confirmed"] * 10
EURO = 1.95583


def held(stored, release):
    with pytest.raises(PathsurgeError, match="held back") as error:
        stored.ingest(release)
    return str(error.value)


def test_the_wrong_table_is_held_whole(db):
    stored = watching(db, towns())
    rates = pd.DataFrame(np.random.default_rng(0).uniform(4, 14, (22, 11)), towns().index, [*NAMES, "Larch"])
    assert "'Alder' and 10 more, as the table seems to measure something else" in held(stored, rates)
    assert heard() == [*CONFIRMED, "held"] and len(alerts()[-1]["held"]) == 11
    assert_stored(db, towns())
    stored.ingest(towns())
    stored.drop()
    assert heard() == [*CONFIRMED, "held"]


def test_if_most_of_a_table_is_doubted_the_rest_is_held_too(db):
    stored = watching(db, towns(LAST - 1))
    release = towns()
    release.loc[LAST, NAMES[:6]] *= 1000
    assert "in which 6 of 10 series are not believed" in held(stored, release)
    assert_stored(db, towns(LAST - 1))


@pytest.mark.parametrize("years", [22, 4])
def test_rows_that_slip_against_their_names_are_held(db, years):
    stored = watching(db, towns(LAST - 1))
    slipped = towns().tail(years).set_axis(np.roll(NAMES, 1), axis=1)
    assert "the rows may have slipped" in held(stored, slipped)
    assert heard() == [*CONFIRMED, "held"]


def test_two_that_swap_are_held_and_the_rest_goes_in(db):
    receipt = watching(db, towns(LAST - 1)).ingest(towns().rename(columns={"Elm": "Fir", "Fir": "Elm"}))
    assert (sorted(receipt.held), receipt.new) == (["Elm", "Fir"], 8)
    assert "it has the stored values of 'Fir'" in receipt.held["Elm"]


def test_a_common_factor_is_not_taken_for_a_slip():
    doubling = pd.concat([boom(name, 2**n) for n, name in enumerate(NAMES)], axis=1)
    assert not watching("x.db", doubling).ingest(doubling * 2).held


def test_a_new_currency_is_linked_by_the_tables_factor(db):
    stored = watching(db, towns(LAST - 1))
    release = towns().tail(3) / EURO
    release.loc[: LAST - 1, "Elm"] = np.nan  # it has nothing to compare, and follows the others
    assert f"'Alder' by {1 / EURO:.6g}" in stored.ingest(release).notes[0]
    assert_stored(db, towns() / EURO)
    assert (heard(), stored.verify()) == (CONFIRMED, [])


@pytest.mark.parametrize("years", [22, 1])
def test_a_column_of_zeros_is_left_out(db, years):
    stored = watching(db, towns(LAST - 1))
    zeros = towns().tail(years)
    zeros.loc[LAST] = 0
    assert f"every value for {LAST} is zero" in stored.ingest(zeros).notes[0]
    assert set(states(stored).values()) == {"confirmed"}
    assert stored.ingest(towns()).new == 10 and heard() == CONFIRMED
    assert stored.ingest(zeros, replace=True).revised == 10


def test_zeros_for_the_months_to_come_are_left_out_of_a_first_file():
    months = pd.DataFrame(np.arange(1.0, 109).reshape(36, 3), pd.period_range("2020-01", periods=36, freq="M"))
    months.iloc[-4:] = 0
    receipt = Monitor("x.db").ingest(months.add_prefix("port "))
    assert receipt.new == 96 and "every value for 2022-09 to 2022-12 is zero" in " ".join(receipt.notes)


def test_a_newest_year_that_only_repeats_the_last_is_left_out(db):
    stored = watching(db, towns(LAST - 1))
    assert "repeats the one before" in stored.ingest(towns(LAST - 1).reindex(towns().index).ffill()).notes[0]
    assert_stored(db, towns(LAST - 1))


def test_a_rebasing_with_revisions_is_linked_at_its_seam(db):
    output = pd.Series(100 * 1.06 ** np.arange(20), range(LAST - 20, LAST), name="Output")
    stored = watching(db, output)
    release = pd.Series(output[LAST - 5] * 1.16 * 1.072 ** np.arange(6), range(LAST - 5, LAST + 1), name="Output")
    assert "multiplying 'Output' by 1.16" in stored.ingest(release).notes[0]
    assert stored_values(db)["Output"].pct_change().max() == pytest.approx(0.072)
    assert "confirmed" not in heard()


def test_tiny_beginnings_that_are_revised_are_believed(db):
    wobble = np.random.default_rng(1).uniform(0.9, 1.1, 14)
    for name, revised in (("exactly", 0.06 * wobble), ("roughly", 0.06 * wobble[::-1])):
        first = pd.Series([*0.002 * wobble, 1, 3, 8, 20, 45, 90], range(LAST - 20, LAST), name="Solar")
        second = pd.Series([*revised, 1, 3, 8, 20, 45, 90, 170], range(LAST - 20, LAST + 1), name="Solar")
        stored = Monitor(db)
        stored.ingest(first, dataset=name)
        assert stored.ingest(second, dataset=name).notes == []
        assert stored_values(db, dataset=name)["Solar"].tolist() == second.tolist()


@pytest.mark.parametrize(("year", "factor"), [(LAST, 10), (LAST - 15, 10), (LAST - 15, 0.1), (LAST - 21, 10)])
def test_a_slipped_decimal_point_is_held(db, year, factor):
    stored = watching(db, towns(LAST - 1))
    release = towns()
    release.loc[year, "Birch"] *= factor
    assert f"for {year} is out of line" in stored.ingest(release).held["Birch"]
    assert heard() == [*CONFIRMED, "held"]


@pytest.mark.parametrize("leap", [7, 13, 77])
def test_a_real_leap_from_a_flat_past_is_named_and_the_years_after_it_are_stored(leap):
    values = pd.Series([40.0] * 12 + [40 * leap, 50 * leap, 65 * leap], range(LAST - 14, LAST + 1), name="Solar")
    stored = Monitor("x.db")
    stored.ingest(values.loc[: LAST - 3])
    receipts = [stored.ingest(values.loc[[year]]) for year in range(LAST - 2, LAST + 1)]
    assert f"for {LAST - 2} is out of line" in receipts[0].notes[0]
    assert_stored("x.db", values)


def test_a_collapse_and_a_wild_value_in_a_new_series_are_named():
    stored = watching("x.db", towns(LAST - 1))
    release = towns().assign(Larch=boom() * 1.3)
    release.loc[LAST, "Birch"] /= 20
    release.loc[LAST - 15, "Larch"] *= 10
    receipt = stored.ingest(release)
    assert not receipt.held
    assert f"'Birch', as its 11.5 for {LAST}" in receipt.notes[0] and f"1,337 for {LAST - 15}" in receipt.notes[0]


CAPACITY = "[datasets.default]\ncapacities = {{ Alder = {} }}\n"


@pytest.mark.parametrize("years", [22, 5])
def test_a_capacity_follows_a_new_unit_until_the_user_changes_it(db, years):
    stored = watching(db, boom(until=LAST - 1), CAPACITY.format(2000))
    notes = " ".join(stored.ingest(boom().tail(years) * 1000).notes)
    assert "'Alder' by 1000" in notes and "2,000 for 'Alder' now counts as 2m" in notes
    assert (heard(), stored.status()["capacity"].tolist()) == (["confirmed"], [2e6])
    stored.ingest(boom())
    assert stored.status()["capacity"].tolist() == [2000]
    stored.ingest(boom() * 1000)
    stored = watching(db, boom() * 1000, CAPACITY.format(200_000))
    assert (heard(), stored.status()["capacity"].tolist()) == (["confirmed", "capacity_reached"], [200_000])


def test_a_new_unit_repeats_no_capacity_alert_and_leaves_the_past_alone(db):
    stored = watching(db, boom().head(3), CAPACITY.format(260))
    stored.ingest(boom(), vintage="2020-01-01")
    told = heard()
    assert "capacity_warning" in told
    stored.ingest(boom() * 1000)
    assert heard() == told
    assert stored.status(as_of="2021-01-01")["capacity"].tolist() == [260]


def test_a_capacity_follows_a_new_unit_even_while_it_is_not_watched(db):
    stored = watching(db, boom(), CAPACITY.format(2000))
    stored.rebuild(frequency="native")
    stored.ingest(boom() * 1000)
    stored.rebuild(frequency="annual")
    assert stored.status()["capacity"].tolist() == [2e6]


def test_the_capacity_of_a_derived_dataset_follows_its_parents_unit(db):
    derived = '[datasets.per_head]\nof = "default"\nper = "people"\ncapacities = { Alder = 500 }\n'
    stored = watching(db, boom(until=LAST - 1), derived)
    stored.ingest(boom() * 0 + 4, dataset="people")
    stored.ingest(boom() * 1000)
    assert stored.status(dataset="per_head")["capacity"].tolist() == [500_000]
    assert not any(kind.startswith("capacity") for kind in heard())


def test_linked_values_are_marked_and_a_link_can_be_changed_or_undone(cli, db):
    stored = watching(db, boom(until=LAST - 1))
    stored.ingest(boom().tail(6) * 1.5)
    changes = stored.history("Alder").query("ingest == 2")
    assert changes["change"].tolist() == ["linked"] * 16 + ["revised"] * 5 + ["new"]
    assert changes["factor"].dropna().tolist() == pytest.approx([1.5] * 16)
    assert "16 values, multiplied by 1.5 here and not by the publisher" in " ".join(
        cli("history", "Alder", "--db", db).stdout.split()
    )

    cli("link", "Alder", "--factor", 1.4, "--db", db)
    assert_stored(db, pd.concat([boom().head(16) * 1.4, boom().tail(6) * 1.5]))
    stored.ingest(boom().head(1) * 1.45)
    cli("link", "Alder", "--undo", "--db", db)
    assert stored_values(db)["Alder"].tolist()[:16] == [boom().iloc[0] * 1.45, *boom().iloc[1:16]]
    assert (stored.history("Alder")["change"] == "unlinked").sum() == 15
    assert not stored.ingest(boom().tail(6) * 1.5).changed
    assert "no value of 'Alder' is linked" in cli.error("link", "Alder", "--undo", "--db", db)
    assert "give either" in cli.error("link", "Alder", "--db", db)
    assert "positive" in cli.error("link", "Alder", "--factor", 0, "--before", LAST, "--db", db)
    assert "no value before 1900" in cli.error("link", "Alder", "--factor", 2, "--before", 1900, "--db", db)
    assert stored.verify() == []


def test_the_link_of_an_old_release_is_marked_too(db):
    stored = watching(db, boom().tail(10) / 1000)
    stored.ingest(boom(until=LAST - 2), vintage="2020-01-01")
    assert stored.history("Alder").query("change == 'linked'")["factor"].tolist() == [0.001] * 12


def test_what_is_held_is_accepted_with_a_factor_and_no_false_warning(cli, db):
    stored = watching(db, boom(until=LAST - 1))
    assert f"held accept --factor {1 / EURO:.6g}" in held(stored, boom().tail(3) / EURO)
    assert "only one" in cli.error("held", "accept", "--factor", 2, "--replace", "--db", db)
    assert "ingested before" not in cli("held", "accept", "--factor", 1 / EURO, "--db", db).stderr
    assert_stored(db, boom() / EURO)
    assert (heard(), stored.verify()) == (["confirmed", "held"], [])


def test_a_file_that_was_held_is_no_old_file_when_it_is_forced_in():
    stored = watching("x.db", boom())
    wrong = pd.Series(np.random.default_rng(0).uniform(4, 14, 22), boom().index, name="Alder")
    held(stored, wrong)
    assert stored.ingest(wrong, replace=True).notes == []


def test_the_shared_vintages_go_in_with_nothing_held_or_linked(reference):
    for name, files in {
        "debt": ["vintages/public_debt_2024-04", "panels/public_debt"],
        "commodities": ["panels/commodities", "vintages/commodities_2026-03"],
    }.items():
        receipts = [Monitor("x.db").ingest(reference / f"data/{file}.csv", dataset=name) for file in files]
        assert [receipt.held for receipt in receipts] == [{}, {}]
        released = monitor.read(reference / f"data/{files[1]}.csv")
        assert len(released.merge(monitor.read(db="x.db", dataset=name))) == len(released)
