"""What column headings tend to mean, across publishers and a few languages."""

import re
import unicodedata
from collections import Counter
from functools import lru_cache

from monitor.reading.sheet import Cell, text_of

IDENTIFIER = re.compile(r"[A-Z][A-Z0-9_]+")

# Both in order of preference.
CONTINENTAL_PERIODS = (
    *("periodo", "periode", "fecha", "datum", "data", "zeit", "mes", "mois", "monat", "trimestre", "quartal"),
    *("ano", "anio", "anos", "any", "ejercicio", "annee", "anno", "jahr", "jaar", "perioden", "ar", "rok", "vuosi"),
    *("tid", "annees", "stichtag", "год", "дата", "период"),
)
PERIODS = (
    *("time period", "period", "observation date", "date", "ref date", "day", "week", "month", "quarter"),
    *("time", "year", "years", "yr", "fiscal year", "financial year", "calendar year", "timestamp", "ds"),
    *("reference period", "fyear", "fy", "年", "年份", "时间", "연도", "시점"),
    *CONTINENTAL_PERIODS,
)
VALUES = (
    *("obs value", "value", "values", "observation", "valor", "valeur", "valore", "wert", "waarde", "wartosc"),
    *("hodnota", "значение", "data value", "val", "y"),
)
# These name no measure either, but are values only when no other column holds numbers.
VAGUE_VALUES = ("total", "amount", "number", "count", "data", "")
SERIES_IDS = ("cdid", "series id", "series key", "mnemonic", "idbank")
VINTAGE = "realtime start"
FLOWS = ("dataflow", "structure id", "dataset")
MONTH_NUMBERS = ("month", "mes", "mois", "monat")
QUARTER_NUMBERS = ("quarter", "qtr", "trimestre", "quartal")

PLACE = re.compile(
    r"\b(country|countries|entity|geo|area|location|region|state|province|provincias?|city|economy|territory|"
    r"municipios?|comunidades|pais|pays|land|reporter|destination)\b"
)
MEASURE = re.compile(r"\b(indicator|indicador|measure|subject|variable|item|element|concepto?|metric|series?)\b")
DIMENSION = re.compile(rf"{PLACE.pattern}|{MEASURE.pattern}|\b(name|sex|sexo|age|sector|units?|dataflow|vintage)\b")
CODE_WORDS = {
    "code",
    "codes",
    "id",
    "iso",
    "iso2",
    "iso3",
    "iso3c",
    "iso2c",
    "cdid",
    "fips",
    "key",
    "codigo",
    "cod",
    "m49",
    "kod",
    "idbank",
}
LABEL_WORDS = {"name", "label", "descriptor", "title", "value", "nombre", "nazwa"}
ATTRIBUTE = re.compile(
    r"\b(flags?|notes?|notas?|footnotes?|comments?|remarks?|annotations|observaciones|updated?|decimals?|scale|"
    r"sources?|fuente|release|released|realtime|coverage|breaks|symbol|terminated|preunit|power ?code|scalar|rank|"
    r"atrybut|mise a jour|latest actual|publication|derivation|"
    r"estimates start|income ?group|lending|unit mult\w*|original (year|time|day)|(base|reference) (per|period|year))\b"
    r"|^((obs|observation|conf|confidentiality|data) )?status\b"
    r"|^(structure|action|freq|frequency|time (format|frequency|code)|title ts|title compl|"
    r"obs \w+|quality|collection|codes)$"
)
DATES_OF_SERIES = re.compile(r"\b(release|updated?|series (start|end))\b")
STATUS = re.compile(r"\b(status|flags?|flag codes|type|kind)$")
LAST_ACTUAL = ("estimates start after", "latest actual annual data")
# What SDMX services put among the dimensions, though it is none.
SDMX_ATTRIBUTE = re.compile(
    r"(title|compilation|compiling org|diss org|availability|coll|collection|data comp|pub|publ|dom ser ids|nat title|"
    r"unit index base|series name|full description|methodology|author|publisher|department|contact point|topic|"
    r"keywords|language|access sharing level|security classification|license|suggested citation|short source citation|"
    r"key indicator|overlap|base year|valuation|fiscal sector|supp info|meta|obs)\b.*"
)
FORECAST_MARK = re.compile(
    r"F(:.*)?|[bcdeinprsuz]{0,3}f[bcdeinprsuz]{0,3}|(?i:(forecast|projected|projection|staff projection)\b.*)|SP(:.*)?"
)
FORECAST_WORD = re.compile(r"(staff )?(forecasts?|projected|projections?|proj\.)( ?\d[)/])?", re.IGNORECASE)
QUALITY_MARK = re.compile(
    r"(final|provisional|preliminary|prelim|revised|estimated?|actual|observed|forecast|projected|projection|"
    r"definitiv[oe]|avance|imputed|ok|true|false)\b.*",
    re.IGNORECASE,
)
TOTAL = re.compile(r"(grand |sub)?(totals?|totale|sum|suma|summe|gesamt|insgesamt|average|mean)\b.*", re.IGNORECASE)
WHOLE_YEAR = re.compile(r"(annual|year|m13|q0?5|s03|an01|a01|total|average|avg|ann|jahr|año|année)?", re.IGNORECASE)
# Words beside a period that leave it the same period.
BESIDE_A_PERIOD = re.compile(
    r"((years?|annual|total|jahr|año|ano|année|anno|jaar|rok|г|год|года|年|年度|년|est|estimates?|estimated|prov|"
    r"provisional|provisoire|provisorio|provvisorio|prel|prelim|preliminary|rev|revised|final|actual|avance|"
    r"vorläufig|voorlopig|[a-e]|p|r)\b\.? ?)+"
)
# Of a heading: not a level, but a figure worked out from the levels.
DERIVED = re.compile(
    r"%|\b(growth|change|chg|share|part of|variaci|variation|variazione|évolution|veränderung|anteil|cagr|aagr|rank|"
    r"yoy|difference|per ?cent)",
    re.IGNORECASE,
)
PART_OF_A_YEAR = re.compile(r"\b(ytd|to date|months?|jan|half|quarter|ttm|ltm)\b", re.IGNORECASE)
CONTENTS = re.compile(r"\s*(contents?|notes?|read ?me|about|metadata|cover|inhalt|sommaire)\s*", re.IGNORECASE)
GENERIC_SHEET = re.compile(r"(sheet|hoja|feuil|feuille|tabelle|foglio|blad|planilha|table|tabla|data|datos)?")


@lru_cache(maxsize=32_768)
def heading(cell: Cell) -> str:
    """Lower-case words without accents; of SDMX's `REF_AREA: Reference area`, the identifier."""
    text = text_of(cell)
    identifier, colon, _ = text.partition(":")
    text = identifier if colon and IDENTIFIER.fullmatch(identifier) else text
    letters = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)", " ", text)).casefold()
    return " ".join(re.findall(r"[^\W_]+", "".join(char for char in letters if not unicodedata.combining(char))))


def is_code(name: str) -> bool:
    return not CODE_WORDS.isdisjoint(name.split())


def is_attribute(name: str) -> bool:
    """Whether a column with this heading describes values, and so identifies no series."""
    return ATTRIBUTE.search(name) is not None or name in PERIODS


def among_codes(headers: list[Cell]) -> set[int]:
    """Columns headed by a few letters, as several others are. There `AR` is Argentina, and `ID` is no identifier."""
    shapes = [
        (len(cell), cell.isupper()) if isinstance(cell, str) and len(cell) < 4 and cell.isalpha() else None
        for cell in headers
    ]
    uses = Counter(shapes)
    return {n for n, shape in enumerate(shapes) if shape and uses[shape] > 2 and 2 * uses[shape] >= len(headers)}
