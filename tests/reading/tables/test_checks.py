"""The last stage, which judges a reading by other means; and the thresholds of the earlier ones, from either side."""

import calendar
from pathlib import Path

import pytest

import monitor
from monitor import PathsurgeError
from tests.reading.formats.test_containers import workbook


def rows(*lines):
    return "\n".join(",".join(map(str, line)) for line in lines)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("Year,Boats,Note\n2020,1,about 7 more\n2021,2,", "column 'Note'"),
        ("Year,Boats,Flag\n2020,1,7 zorkmids\n2021,2,8 zorkmids", "column 'Flag'"),
        ("Port,2020,2021,2022\nVigo,1,2,3\nCrew,7 hands,8 hands,9 hands\nHull,4,5,6", "row 3"),
        ("Cargo\nSurvey no. 12\nYear,Boats\n2020,1", "row 2"),
        ("Year,Boats\n2020,1\n\nOf which 3 sank", "row 4"),
        ("Year,Boats,,see page 4\n2020,1", "row 1"),
        ("Good,Salt\nSource,Survey 12\n2020,1\n2021,2", "row 2"),
    ],
)
def test_an_unused_cell_with_a_digit_gets_a_note_though_it_is_no_number(read, text, place):
    read(text)
    assert f"left out the numbers in {place}" in read.notes


@pytest.mark.parametrize(
    "text",
    [
        "Cargo since 1990\nYear,Boats over 12 m\n2020,1\n\nSource: the port",
        "Item,2020,2021\nUnder 12 m\nBoats,1,2\nOver 12 m\nBoats,3,4",
        "Month,Boats\n2020,\nJan,1\nFeb,2",
    ],
)
def test_digits_that_were_used_get_none(read, text):
    read(text)
    assert "left out" not in read.notes.replace("left out 1 incomplete", "")


def test_series_named_after_the_months_are_refused_unless_the_user_chose_them(read):
    def table(count):
        months = calendar.month_name[1 : count + 1]
        return rows(["Date", *months], ["2020-06", *range(count)], ["2020-07", *range(count)])

    assert len(read(table(5))) == 5
    with pytest.raises(PathsurgeError, match="would be named after the months, such as 'January' and 'February'"):
        read(table(6))
    assert len(read(table(6), value_columns=calendar.month_name[1:7])) == 6


def test_values_under_a_further_row_of_months_are_not_given_the_first_periods(read):
    with pytest.raises(PathsurgeError, match="row 3 seems to head another table"):
        read("Port,2020-01,2020-02,2020-03\nVigo,1,2,3\nLater,Apr,May,Jun\nHull,4,5,6")


def test_a_series_that_is_named_by_its_description_is_still_found_by_its_code(read):
    assert list(read("Cargo,Fiji,Peru\nyear,FJI,PER\n2020,1,2", series="PER")) == ["Peru"]


def test_the_year_1_is_refused_unless_history_leads_on_from_it(read):
    assert list(read("Year,People\n1,5\n1500,6\n1820,7")["People"]) == ["1", "1500", "1820"]
    with pytest.raises(PathsurgeError, match=r"row 2: the year 1 is far before all others \(the next is 1820\)"):
        read("Year,People\n1,5\n1820,6\n1821,7")


def test_a_series_may_not_change_its_unit_though_two_series_may_differ(read):
    assert len(read("Port,Year,Value\nVigo,2020,900 kg\nHull,2020,2 t")) == 2
    with pytest.raises(PathsurgeError, match="row 3: a series changes its unit from 'kg' to 't'"):
        read("Port,Year,Value\nVigo,2020,900 kg\nVigo,2021,2 t")


@pytest.mark.parametrize(("years", "series"), [(2, 4), (3, 2)])
def test_a_constant_is_left_out_from_three_values_on_unless_it_is_asked_for(read, years, series):
    body = [[2020 + n, port, 365, n] for port in ("Vigo", "Hull") for n in range(years)]
    text = rows(["year", "port", "days", "boats"], *body)
    assert len(read(text)) == series
    assert len(read(text, value_columns=["days", "boats"])) == 4


def test_constants_with_no_real_measure_beside_them_stay(read):
    assert len(read(rows(["port", "year", "days", "berths"], *(["Vigo", 2020 + n, 365, 4] for n in range(3))))) == 2


@pytest.mark.parametrize(("months", "names"), [(12, ["Boats", "No"]), (13, ["Boats"])])
def test_numbers_are_the_months_own_only_if_they_start_over(read, months, names):
    body = ([f"{2020 + n // 12}-{n % 12 + 1:02}", n % 12 + 1, 50 + n] for n in range(months))
    assert list(read(rows(["Date", "No", "Boats"], *body))) == names


def test_a_row_without_a_label_is_stray_if_it_fills_at_most_half_of_the_periods(read):
    table = "Port,2020,2021,2022,2023\nVigo,1,2,3,4\nHull,5,6,7,8\n"
    assert list(read(table + ",,,70,80")) == ["Hull", "Vigo"]
    with pytest.raises(PathsurgeError, match="row 4: a value has no series name"):
        read(table + ",,60,70,80")


def test_numbers_beyond_an_empty_column_are_outside_the_table_if_they_fill_at_most_half_of_it(read):
    table = "Year,Boats\n2020,1,,7\n2021,2,,8\n2022,3{}\n2023,4"
    assert list(read(table.format(""))) == ["Boats"]
    with pytest.raises(PathsurgeError, match="more cells than the header"):
        read(table.format(",,9"))


@pytest.mark.parametrize(("count", "series"), [(3, 1), (4, 2)])
def test_more_than_three_dates_below_the_years_are_data_and_no_footer(read, count, series):
    text = "Year,Boats\n2020,1\n2021,2\n\n" + "".join(f"2022-0{n + 1},{n}\n" for n in range(count))
    assert len(read(text)) == series


def test_other_figures_after_the_periods_are_passed_over_only_if_they_are_few(read):
    table = "Year,Boats\n2020,1\n2021,2\n" + "Best case,5\n" * 3
    assert read(table) == {"Boats": {"2020": 1, "2021": 2}}
    with pytest.raises(PathsurgeError, match="row 4: 'Best case' is not a period"):
        read(table + "Best case,5")


def test_a_year_in_the_title_takes_three_months_and_no_rival_year(read):
    assert len(read("Calls in 2023\nPort,Jan,Feb,Mar\nVigo,1,2,3")["Vigo"]) == 3
    for title, months in (("Calls in 2023", "Jan,Feb,Other"), ("Calls in 2022 and 2023", "Jan,Feb,Mar")):
        with pytest.raises(PathsurgeError, match="found no row or column of periods"):
            read(f"{title}\nPort,{months}\nVigo,1,2,3")
    with pytest.raises(PathsurgeError, match="found no row or column of periods"):
        read("Prices, 2015=100\nPort,Jan,Feb,Mar\nVigo,1,2,3")


@pytest.mark.parametrize(("repeats", "names"), [(2, ["Rate", "Term"]), (3, ["Rate"])])
def test_a_quantity_that_comes_three_times_over_is_a_label(read, repeats, names):
    body = ([2020 + n, "3 kg", n] for n in range(repeats))
    found = monitor.explain_reading(written(rows(["Year", "Term", "Rate"], *body)))
    assert sorted(found.query("role == 'values'")["text"].iloc[-1].split(", ")) == names


def written(text):
    Path("a.csv").write_text(text, encoding="utf-8")
    return "a.csv"


def quarters(first):
    return [["Port", "Q1", "Q2", "Q3", "Q4"], ["Vigo", *range(first, first + 4)]]


def test_a_sheet_for_each_year_makes_one_series(read):
    book = workbook(**{"Calls 2021": quarters(5), "Calls 2020": quarters(1), "Crews 2020": quarters(9)})
    assert read(book) == {"Vigo": {f"{2020 + n // 4}-Q{n % 4 + 1}": n + 1 for n in range(8)}}
    assert "read 'Calls 2021', 'Calls 2020'; there is also 'Crews 2020'" in read.notes
    assert list(read(book, sheet="Calls 2020")["Vigo"].values()) == [1, 2, 3, 4]


def test_sheets_without_periods_are_their_years_only_if_there_are_several(read):
    def calls(vigo):
        return [["Calls"], [], ["Port", "Boats"], ["Vigo", vigo], ["Hull", 9], [], ["Source: the ports"]]

    found = read(workbook(**{"2020": calls(1), "2021": calls(2)}))
    assert found == {"Vigo": {"2020": 1, "2021": 2}, "Hull": {"2020": 9, "2021": 9}}
    with pytest.raises(PathsurgeError, match="found no row or column of periods"):
        read(workbook(**{"2020": calls(1)}))


def test_sheets_that_are_editions_of_one_table_are_not_joined(read):
    book = workbook(**{"2021": [["Port", 2020, 2021], ["Vigo", 1, 2]], "2020": [["Port", 2019, 2020], ["Vigo", 7, 8]]})
    assert read(book) == {"Vigo": {"2020": 1, "2021": 2}}


def test_a_year_whose_sheet_cannot_be_read_is_named(read):
    broken = [quarters(1)[0], ["Vigo", 1, "2.S", 3, 4]]
    assert len(read(workbook(**{"2021": quarters(5), "2020": broken}))["Vigo"]) == 4
    assert "could not read the sheet of 2020: '2020', row 2" in read.notes


TABLE = "Cargo\n\nPort,2020,2021,% change\nVigo,1,2,100\nSines,3,4,33\n\nSource: the ports"


def test_explain_gives_the_extent_and_each_role_with_its_reason(cli):
    lines = cli.csv("read", written(TABLE), "--explain")
    assert [(line["where"], line["role"]) for line in lines] == [
        ("rows 3-5, columns 1-4", "table"),
        ("row 1", "title"),
        ("row 3", "periods"),
        ("rows 4-5", "values"),
        ("row 7", "notes"),
        ("column 1", "labels"),
        ("columns 2-3", "values"),
        ("column 4", "left out"),
        ("2 series", "flow"),
    ]
    assert (lines[-2]["text"], lines[-2]["reason"]) == ("% change", "they are rates, shares or totals")
    assert monitor.explain_reading("a.csv").to_dict("records") == lines


def test_explain_counts_rows_as_the_sheet_does_and_heeds_the_options():
    found = monitor.explain_reading(written("Year,A,B\n2020,1,2\n\nYear,A,B\n2021,3,4"), value_columns="B")
    assert list(found.query("role == 'table'")["where"]) == ["rows 1-2, columns 1-3", "rows 4-5, columns 1-3"]
    assert set(found.query("text == 'A'")["reason"]) == {"--value-column does not name them"}
    with pytest.raises(PathsurgeError, match="there is no option 'since'"):
        monitor.explain_reading("a.csv", since=2020)


def test_explain_needs_a_file(cli):
    assert "--explain is about files" in cli("read", "--explain", status=2).stderr
