"""Whatever mix of habits shows a known panel, the reader gives that panel back or refuses. It never gives another."""

import random

import pytest

from monitor import PathsurgeError

NAMES = ["Vigo", "Sines", "Łódź", "Hull", "Le Havre", "東京"]
TITLES = [[], [["Cargo by port"]], [["Table 3. Cargo, 1990 to 2020"], ["Released", "2024-03-01"], []]]
FOOTERS = [
    [],
    [[], ["Source: port authorities"]],
    [[], ["1) New method."], ["14 March 2024"]],
    [[], ["Last changed:"], ["20240110 08:00"]],
    [[], ["Base year:", 2015]],
    [[], ["2024-03-01", 17]],
    [["Telephone 555 0100"], ["Page 1 of 1"]],
    [[], ["Sign", "Meaning"], [0, "Less than half a unit"]],
]


class Sheet:
    """A known panel, and rows that show it. Every number in them is distinct."""

    def __init__(self, chance):
        self.chance = chance
        self.numbers = iter(chance.sample(range(*chance.choice([(3, 900), (1000, 1900), (100_001, 999_999)])), 400))
        first = chance.randint(1950, 2015)
        self.years = list(range(first, first + chance.randint(4, 7)))[:: chance.choice([1, 1, -1])]
        self.names = chance.sample(NAMES, chance.randint(1, 4))
        self.panel = {name: {str(year): next(self.numbers) for year in self.years} for name in self.names}
        self.has_other_numbers = False

        style = chance.choice(["{}", "{}", "{}年", "{} Year", "{}JJ00", "FY{}"])
        self.periods = {year: style.format(year) for year in self.years}
        self.periods[self.years[-1]] += chance.choice(["", "", "*", " 1)", "¹", " provisional", " (p)"])
        self.cells = {(name, year): cell for name in self.names for year, cell in self.written(name)}
        if chance.random() < 0.4:
            name, year = chance.choice(self.names), chance.choice(self.years[1:])
            self.cells[name, year] = chance.choice(["..", "W", "Series discontinued", "#DIV/0!"])
            del self.panel[name][str(year)]

        table = chance.choice([self.across, self.down, self.long])()
        if chance.random() < 0.3:
            row = chance.choice(table)
            row += [""] * (max(map(len, table)) - len(row) + chance.randint(1, 3))
            row.append(chance.choice([self.aside(), f"see {self.aside()}"]))
        footer = chance.choice(FOOTERS)
        self.has_other_numbers |= any(char.isdigit() for char in str(footer))
        self.rows = chance.choice(TITLES) + table + footer

    def written(self, name):
        unit = self.chance.choice(["", "", "", " €/m2", " kg", "k"])
        for year in self.years:
            yield year, f"{self.panel[name][str(year)]}{unit}{self.chance.choice(['', '', '', ' p', '*'])}"
            self.panel[name][str(year)] *= 1000 if unit == "k" else 1

    def aside(self):
        self.has_other_numbers = True
        return next(self.numbers)

    def across(self):
        chance = self.chance
        tail = chance.choice([[], ["% change"], [f"{min(self.years)}-{max(self.years)}", "Share"], ["Total"]])
        rows = [[chance.choice(["Port", "", "Country"]), *self.periods.values(), *tail]]
        for name in self.names:
            if chance.random() < 0.2:
                rows.append(["", "Tonnes"])
            rows.append([name, *(self.cells[name, year] for year in self.years), *(self.aside() for _ in tail)])
            if chance.random() < 0.2:
                rows.append(["Codes", *"A" * len(self.years)])
            if chance.random() < 0.1:
                rows.append(["", "", self.aside()])
        return rows

    def down(self):
        rows = [[self.chance.choice(["Year", "", "Jahr", "When"]), *self.names]]
        if self.chance.random() < 0.3:
            rows.append(["Unit", *"t" * len(self.names)])
        rows += [[self.periods[year], *(self.cells[name, year] for name in self.names)] for year in self.years]
        if self.chance.random() < 0.3:
            rows.append(["% change", *(self.aside() for _ in self.names)])
        return rows

    def long(self):
        header = ["port", self.chance.choice(["year", "when"]), "value"]
        return [header, *([name, self.periods[year], cell] for (name, year), cell in self.cells.items())]


@pytest.mark.parametrize("seed", range(4))
def test_any_mix_of_habits_gives_the_panel_back_and_accounts_for_the_rest(read, seed):
    chance = random.Random(seed)
    refused = 0
    for _ in range(60):
        sheet = Sheet(chance)
        separator = chance.choice(",;\t")
        text = "\n".join(separator.join(f'"{cell}"' for cell in row) for row in sheet.rows)
        try:
            found = read(text)
        except PathsurgeError:
            refused += 1
            continue
        assert {name.removesuffix(" | t"): values for name, values in found.items()} == sheet.panel, text
        assert not sheet.has_other_numbers or "left out the numbers" in read.notes, text
    assert refused <= 3
