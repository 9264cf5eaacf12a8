"""The habits of the world's statistics offices."""

import csv
import random

import pytest

from monitor import PathsurgeError


def years(first, *values):
    return {str(first + n): value for n, value in enumerate(values) if value is not None}


HABITS = {
    "growth and share columns": (
        ",,,,,Growth a year,,Share\nTWh,2020,2021,2022,2023,2023,2013-23,2023\nFiji,1,2,3,4,0.33,0.1,0.5",
        {"Fiji": years(2020, 1, 2, 3, 4)},
        "columns '2023', '2013-23', '2023', as they are rates",
    ),
    "a span that reads as a month": (
        "Port,2008,2009,2010,2008-10,% change\nVigo,1,2,3,7,8",
        {"Vigo": years(2008, 1, 2, 3)},
        "'2008-10', '% change'",
    ),
    "words on the last year": ("Port,2021,2022,2023 flash\nVigo,1,2,3", {"Vigo": years(2021, 1, 2, 3)}, ""),
    "part of a year": (
        "Port,2020,2021,2022,2023 YTD\nVigo,1,2,3,1",
        {"Vigo": years(2020, 1, 2, 3)},
        "only part of a year",
    ),
    "values like years": (
        "市,2021年,2020年\n甲,1901,1902\n乙,7,8",
        {"甲": years(2020, 1902, 1901), "乙": years(2020, 8, 7)},
        "",
    ),
    "values like months": (
        "Port,2010,2015,2020\nVigo,201105,240311,250101\nSines,180210,199807,260404",
        {
            "Vigo": {"2010": 201105, "2015": 240311, "2020": 250101},
            "Sines": {"2010": 180210, "2015": 199807, "2020": 260404},
        },
        "",
    ),
    "codes like years": (
        "Good,Salt,Oil\nCode,1210,1320\n2020,1,2\n2021,3,4",
        {"Salt": years(2020, 1, 3), "Oil": years(2020, 2, 4)},
        "row 2",
    ),
    "one label under two codes": (
        "Good,Salt,Salt\nCode,0121,0132\n2020,1,2\n2021,3,4",
        {"Salt | 0121": years(2020, 1, 3), "Salt | 0132": years(2020, 2, 4)},
        "",
    ),
    "years within headings": (
        "Port,in 2020,out 2020,in 2021,out 2021\nVigo,1412,2,1512,4",
        {"in": years(2020, 1412, 1512), "out": years(2020, 2, 4)},
        "",
    ),
    "a heading above the years": (
        "Porto;Ano\nPorto;2020;2021\nSines;41000;42000\nAveiro;300;310",
        {"Sines": years(2020, 41000, 42000), "Aveiro": years(2020, 300, 310)},
        "",
    ),
    "merged years over subheadings": (
        "Port,2020,,2021,\n,In,Out,In,Out\nVigo,1,2,3,4",
        {"In": years(2020, 1, 3), "Out": years(2020, 2, 4)},
        "",
    ),
    "footnote columns": (
        "Area,2020,2020 Footnotes,2021,2021 Footnotes\nFiji,5,1,6,\n\nNo.,Footnote\n1,Revised",
        {"Fiji": years(2020, 5, 6)},
        "footnotes or flags",
    ),
    "months down": (
        "Trips,2020,2021\n"
        + "".join(f"{name},{n},{n + 12}\n" for n, name in enumerate(["Jan", "Feb", "Mar", "Apr"]))
        + "% change,5,6",
        {"Trips": {f"{year}-0{n + 1}": n + 12 * (year - 2020) for year in (2020, 2021) for n in range(4)}},
        "row 6",
    ),
    "rows of units and flags": (
        "Series,2020,2021,2022\n,2017=100,,\nPrices,1,2,3\nCodes,A,A,P\n,Tonnes,,\nCatch,4,5,6",
        {"Prices": years(2020, 1, 2, 3), "Catch": years(2020, 4, 5, 6)},
        "3 rows without numbers",
    ),
    "nested blanks": (
        ",,,2020,2021\nIn,Sea,Bulk,1,2\n,,Box,3,4\n,Air,Bulk,5,6\nOut,Sea,Bulk,7,8",
        {
            "In | Sea | Bulk": years(2020, 1, 2),
            "In | Sea | Box": years(2020, 3, 4),
            "In | Air | Bulk": years(2020, 5, 6),
            "Out | Sea | Bulk": years(2020, 7, 8),
        },
        "",
    ),
    "an outline over several columns": (
        "No,Place,,,2020,2021\n1,FIJI,,,,\n1.1,,Visitors,,1,2\n1.2,,,By air,3,4\n"
        "2,TONGA,,,,\n2.1,,Visitors,,5,6\n2.2,,,By air,7,8",
        {
            "FIJI | Visitors": years(2020, 1, 2),
            "FIJI | By air": years(2020, 3, 4),
            "TONGA | Visitors": years(2020, 5, 6),
            "TONGA | By air": years(2020, 7, 8),
        },
        "",
    ),
    "indents": (
        'Item,2020,2021\nExports,1,2\n"  Goods",3,4\nImports,5,6\n"  Goods",7,8',
        {
            "Exports": years(2020, 1, 2),
            "Exports | Goods": years(2020, 3, 4),
            "Imports": years(2020, 5, 6),
            "Imports | Goods": years(2020, 7, 8),
        },
        "",
    ),
    "a constant code": (
        "Teryt;Gmina;Rok;Liczba\n0201;Reda;2020;1\n0201;Reda;2021;2\n0302;Hel;2020;3\n0302;Hel;2021;4",
        {"Reda": years(2020, 1, 2), "Hel": years(2020, 3, 4)},
        "",
    ),
    "numbers for names": (
        "firm,year,sales\n7,2020,1\n7,2021,2\n9,2020,3\n9,2021,4",
        {"7": years(2020, 1, 2), "9": years(2020, 3, 4)},
        "",
    ),
    "a flag beside the values": (
        "Libellé;Nuitées;Codes\nidBank;0107;\nPériode;;\n2020;1;A\n2021;2;A",
        {"Nuitées": years(2020, 1, 2)},
        "",
    ),
    "an unheaded column": ("Navios\nAno;\n2020;1\n2021;2", {"Navios": years(2020, 1, 2)}, ""),
    "a legend and a date below": (
        "Year,Ships\n2020,1\n2021,2\n\nSign,Meaning\n0,Rounded\nUpdated:\n3 May 2024 10:45am",
        {"Ships": years(2020, 1, 2)},
        "row 6",
    ),
    "a rate below": (
        "Year,Ships\n2020,1\n2021,2\n2022 prelimnary,3\nChange 2020-22,200",
        {"Ships": years(2020, 1, 2, 3)},
        "row 5",
    ),
    "withheld in most years": (
        "Year,Tin,Zinc\n2020,W,1\n2021,W,2\n2022,410,3",
        {"Tin": years(2022, 410), "Zinc": years(2020, 1, 2, 3)},
        "'W'",
    ),
    "the average of two halves": (
        "series_id,year,period,value\nX,2020,S01,1\nX,2020,S02,3\nX,2020,S03,2",
        {"X [half-yearly]": {"2020-S1": 1, "2020-S2": 3}, "X [annual]": years(2020, 2)},
        "",
    ),
    "side by side": (
        "Year,Tin,,Year,Zinc\n2020,1,,2010,3\n2021,2,,2011,4",
        {"Tin": years(2020, 1, 2), "Zinc": years(2010, 3, 4)},
        "",
    ),
    "stacked": (
        "North\nYear,Tin\n2020,1\n2021,2\n\nSouth\nYear,Tin\n2020,3\n2021,4",
        {"North | Tin": years(2020, 1, 2), "South | Tin": years(2020, 3, 4)},
        "",
    ),
    "stacked across": (
        "Tin\nPort,2020,2021\nVigo,1,2\n\nZinc\nPort,2020,2021\nVigo,3,4",
        {"Tin | Vigo": years(2020, 1, 2), "Zinc | Vigo": years(2020, 3, 4)},
        "",
    ),
    "numbered columns": ("Year,Tin,Zinc\n1,2,3\n2020,5,6", {"Tin": years(2020, 5), "Zinc": years(2020, 6)}, "row 2"),
    "a period that counts quarters": (
        "yr,period,Rent\n" + "".join(f"2020,{n},{n}.5\n" for n in (1, 2, 3, 4)),
        {"Rent": {f"2020-Q{n}": n + 0.5 for n in (1, 2, 3, 4)}},
        "",
    ),
    "descriptions with a gap": (
        "Title,Rent,Pay\n,,\nSeries ID,R1,P1\n2020,1,2\n2021,3,4",
        {"Rent": years(2020, 1, 3), "Pay": years(2020, 2, 4)},
        "",
    ),
    "continued below": ("Port,2020,2021\nVigo,1,2\nPort,2022,2023\nVigo,3,4", {"Vigo": years(2020, 1, 2, 3, 4)}, ""),
}


@pytest.mark.parametrize(("text", "expected", "note"), HABITS.values(), ids=HABITS)
def test_each_habit(read, text, expected, note):
    assert read(text) == expected
    assert note in read.notes


def test_a_near_tie_names_both_readings_and_each_works(read):
    text = "Cohort,2000,2001\n2000,5,6\n2001,7,8"
    with pytest.raises(PathsurgeError, match="down column 1, or across row 1; give --layout down, or --layout across"):
        read(text)
    assert read(text, layout="down") != read(text, layout="across")


def test_an_option_is_advised_only_if_it_works(read):
    text = "geo,year,value,source\n" + "".join(f"ES,{year},1,a\n" for year in range(2000, 2020))
    with pytest.raises(PathsurgeError, match=r"give --series-column 'geo' --series-column 'source'"):
        read(text + "ES,2000,2,b")
    with pytest.raises(PathsurgeError, match=r"in row 2; keep one$"):
        read(text + "ES,2000,2,a")


def test_the_reference_cases(reference, cli):
    folder, expected = reference / "cases" / "files", {}
    for row in csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines()):
        expected.setdefault(row.pop("file"), []).append(row)
    for name, rows in expected.items():
        found = cli.csv("read", folder / name, "--frequency", "native")
        assert sorted(map(sorted, map(dict.items, found))) == sorted(map(sorted, map(dict.items, rows))), name


def laid_out(chance):
    """A known panel, and rows that show it with a random mix of habits. Every number in them is distinct."""
    numbers = iter(chance.sample(range(*chance.choice([(3, 900), (1000, 1900), (100_001, 999_999)])), 400))
    periods = list(range(first := chance.randint(1950, 2015), first + chance.randint(4, 7)))[
        :: chance.choice([1, 1, -1])
    ]
    names = chance.sample(["Vigo", "Sines", "Łódź", "Hull", "Le Havre", "東京"], chance.randint(1, 4))
    panel = {name: {str(year): next(numbers) for year in periods} for name in names}
    style = chance.choice(["{}", "{}", "{}年", "{} Year", "{}JJ00", "FY{}"])
    written = {year: style.format(year) for year in periods}
    written[periods[-1]] += chance.choice(["", "", "*", " 1)", "¹", " provisional", " (p)"])
    cells = {
        (name, year): f"{panel[name][str(year)]}{chance.choice(['', '', '', ' p', '*'])}"
        for name in names
        for year in periods
    }
    if chance.random() < 0.4:
        name, year = chance.choice(names), chance.choice(periods[1:])
        cells[name, year] = chance.choice(["..", "W", "Series discontinued", "#DIV/0!"])
        del panel[name][str(year)]
    extra, shape = [], chance.choice(["across", "down", "long"])

    def aside():
        extra.append(next(numbers))
        return extra[-1]

    if shape == "across":
        tail = chance.choice([[], ["% change"], [f"{min(periods)}-{max(periods)}", "Share"], ["Total"]])
        rows = [[chance.choice(["Port", "", "Country"]), *written.values(), *tail]]
        for name in names:
            rows += [["", "Tonnes"]] * (chance.random() < 0.2) + [
                [name, *(cells[name, year] for year in periods), *(aside() for _ in tail)]
            ]
            rows += [["Codes", *"A" * len(periods)]] * (chance.random() < 0.2)
    elif shape == "down":
        rows = [[chance.choice(["Year", "", "Jahr", "When"]), *names]] + [["Unit", *["t"] * len(names)]] * (
            chance.random() < 0.3
        )
        rows += [[written[year], *(cells[name, year] for name in names)] for year in periods]
        rows += [["% change", *(aside() for _ in names)]] if chance.random() < 0.3 else []
    else:
        rows = [
            ["port", chance.choice(["year", "when"]), "value"],
            *([name, written[year], cells[name, year]] for name, year in cells),
        ]
    above = chance.choice([[], [["Cargo by port"]], [["Table 3. Cargo, 1990 to 2020"], ["Released", "2024-03-01"], []]])
    below = chance.choice([[], [[], ["Source: port authorities"]], [[], ["1) New method."], ["14 March 2024"]]])
    return panel, above + rows + below, extra


@pytest.mark.parametrize("seed", range(4))
def test_any_mix_of_habits_gives_the_panel_back_and_accounts_for_the_rest(read, seed):
    chance, refused = random.Random(seed), 0
    for _ in range(60):
        panel, rows, extra = laid_out(chance)
        separator = chance.choice(",;\t")
        text = "\n".join(separator.join(f'"{cell}"' for cell in row) for row in rows)
        try:
            found = read(text)
        except PathsurgeError:
            refused += 1
            continue
        assert {name.removesuffix(" | t"): values for name, values in found.items()} == panel, text
        assert not extra or "left out the numbers" in read.notes, text
    assert refused <= 3
