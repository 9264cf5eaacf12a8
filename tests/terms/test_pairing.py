"""Each series finds its partner by code, label or country, and nothing is guessed."""

import pandas as pd
import pytest

import monitor
from monitor import PathsurgeError
from monitor.describing import places
from monitor.describing.evidence import Evidence
from monitor.series.panel import named
from monitor.terms.pairing import NO_PARTNER, pair


def described(entries):
    """Each entry is a label, or a key and a label."""
    entries = [(entry, entry) if isinstance(entry, str) else entry for entry in entries]
    series = named([label for _, label in entries])
    series["key"] = [key for key, _ in entries]
    series["place"] = places.of_series(Evidence.of_labels(series).labels, len(series))
    return series


def partners(series, divisors, table=None):
    divisors = described(divisors)
    found = pair(described(series), divisors, table or {})
    return [None if row == NO_PARTNER else divisors["label"][row] for row in found.partner]


WORLD_BANK = [
    ("KOR", "Korea, Rep."),
    ("PRK", "Korea, Dem. People's Rep."),
    ("TUR", "Turkiye"),
    ("GRC", "Greece"),
    ("GBR", "United Kingdom"),
    ("GEO", "Georgia"),
    ("COD", "Congo, Dem. Rep."),
    ("COG", "Congo, Rep."),
    ("NER", "Niger"),
    ("NGA", "Nigeria"),
    ("DEU", "Germany"),
    ("CIV", "Cote d'Ivoire"),
    ("HKG", "Hong Kong SAR, China"),
    ("CHN", "China"),
]


@pytest.mark.parametrize(
    ("spelling", "partner"),
    [
        ("Korea", "Korea, Rep."),
        ("South Korea", "Korea, Rep."),
        ("Republic of Korea", "Korea, Rep."),
        ("KOR", "Korea, Rep."),
        ("North Korea", "Korea, Dem. People's Rep."),
        ("Turkey", "Turkiye"),
        ("Türkiye", "Turkiye"),
        ("Democratic Republic of the Congo", "Congo, Dem. Rep."),
        ("Niger", "Niger"),
        ("Alemania", "Germany"),
        ("Ivory Coast", "Cote d'Ivoire"),
        ("Hong Kong", "Hong Kong SAR, China"),
        ("Atlantis", None),
    ],
)
def test_a_country_is_known_in_any_spelling(spelling, partner):
    assert partners([spelling, "Nigeria", "China"], WORLD_BANK) == [partner, "Nigeria", "China"]


def test_eurostats_codes_meet_the_world_banks():
    assert partners(["EL", "UK", "DE", "TR"], WORLD_BANK) == ["Greece", "United Kingdom", "Germany", "Turkiye"]


def test_codes_are_of_countries_however_many_aggregates_stand_among_them():
    codes = ["KOR", "TUR", "GRC", "GBR", "DEU", "CHN", "WLD", "HIC", "LIC", "EUU", "OED", "ARB"]
    assert partners(codes, WORLD_BANK).count(None) == 6


def test_a_code_pairs_series_whose_labels_differ():
    divisors = [("28", "Madrid, Comunidad de"), ("41", "Seville")]
    assert partners([("41", "Sevilla"), ("28", "Madrid")], divisors) == ["Seville", "Madrid, Comunidad de"]


def test_labels_pair_whatever_their_case_accents_and_numbering():
    assert partners(["29 Málaga", "JAEN"], ["Jaén", "Malaga"]) == ["Malaga", "Jaén"]


def test_a_code_and_a_label_that_disagree_pair_nothing():
    assert partners([("1", "North"), ("2", "South")], [("1", "South"), ("2", "North")]) == [None, None]


def test_a_state_is_not_its_namesake_country():
    states = ["Alabama", "Alaska", "Arizona", "Arkansas", "Colorado", "Florida", "Georgia", "Idaho", "Iowa", "Ohio"]
    assert partners([*states, "Texas", "Utah"], WORLD_BANK) == [None] * 12


def test_several_measures_of_a_place_share_its_partner():
    series = ["Spain | Flats", "Spain | Houses", "Italy | Flats"]
    assert partners(series, ["Italy", "Spain"]) == ["Spain", "Spain", "Italy"]


def test_every_part_that_both_have_must_agree():
    divisors = ["Spain | Men", "Spain | Women", "Italy | Men"]
    assert partners(["Spain | Women", "Italy | Women", "Italy | Men"], divisors) == [
        "Spain | Women",
        None,
        "Italy | Men",
    ]


def test_a_series_that_fits_two_is_left_out_and_named():
    data = {"Spain": {2020: 8.0}, "Italy": {2020: 6.0}}
    people = {"Spain | Men": {2020: 2.0}, "Spain | Women": {2020: 4.0}, "Italy | Men": {2020: 3.0}}
    found = monitor.read(data, per=people)
    assert found.values.tolist() == [["Italy", 2020, 2.0]]
    assert "('Spain'); the first fits both 'Spain | Men' and 'Spain | Women'" in found.attrs["notes"][0]


@pytest.mark.parametrize("form", ["dict", "frame", "file"])
def test_a_table_gives_provinces_their_country(form):
    table = {"Málaga": "ESP", "Lisboa": "Portugal", "S*": "Spain"}
    frame = pd.DataFrame(table.items(), columns=["series", "partner"])
    frame.to_csv("partners.csv", sep=";", index=False)
    data = {name: {2020: 8.0} for name in ("Málaga", "Lisboa", "Sevilla", "Porto")}
    given = {"dict": table, "frame": frame, "file": "partners.csv"}[form]

    found = monitor.read(data, per={"Spain": {2020: 2.0}, "Portugal": {2020: 4.0}}, per_partners=given)
    assert dict(zip(found["series"], found["value"], strict=True)) == {"Málaga": 4, "Lisboa": 2, "Sevilla": 4}
    assert "left out 1 series with no partner in the data of --per ('Porto')" in found.attrs["notes"][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("series,partner\nA,Nowhere", "names 'Nowhere', which is not among the divisors"),
        ("series,country\nA,X", "it has no column 'partner'"),
        ("series,partner\nA,X\nA,Y", "'A' has two partners"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, text, message):
    (tmp_path / "partners.csv").write_text(text)
    with pytest.raises(PathsurgeError, match=message):
        monitor.read({"A": {2020: 1.0}}, per={"X": {2020: 1.0}, "Y": {2020: 2.0}}, per_partners="partners.csv")


def test_without_any_partner_the_error_names_the_remedy():
    with pytest.raises(PathsurgeError, match=r"no series is left.*--per-partners"):
        monitor.read({"A": {2020: 1.0}}, per={"X": {2020: 1.0}, "Y": {2020: 2.0}})


def test_the_bis_prices_come_out_as_the_bis_deflates_them(reference):
    prices = reference / "data/published/bis/WS_SPP_csv_col.csv"
    inflation = reference / "data/deflators/consumer_price_inflation.csv"

    def yearly_rates(frame):
        wide = frame.assign(place=frame["series"].str.split(" | ", regex=False).str[0])
        wide = wide.pivot(index="period", columns="place", values="value")
        return wide / wide.shift() - 1

    ours = yearly_rates(monitor.read(prices, series="*Index*Nominal", inflation=inflation))
    theirs = yearly_rates(monitor.read(prices, series="*Index*Real"))
    errors = (ours - theirs).abs().stack().dropna()
    assert (theirs.shape[1], ours.shape[1] >= 58) == (62, True)
    assert (errors <= 0.01).mean() >= 0.95
