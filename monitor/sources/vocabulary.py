"""What column headings tend to mean, across publishers and a few languages."""

import re
import unicodedata
from functools import lru_cache

from monitor.sources.sheet import Cell, text_of

IDENTIFIER = re.compile(r"[A-Z][A-Z0-9_]+")

# Both in order of preference.
CONTINENTAL_PERIODS = (
    *("periodo", "periode", "fecha", "datum", "data", "zeit", "mes", "mois", "monat", "trimestre", "quartal"),
    *("ano", "anio", "anos", "any", "ejercicio", "annee", "anno", "jahr", "jaar", "perioden", "ar", "rok", "vuosi"),
)
PERIODS = (
    *("time period", "period", "observation date", "date", "ref date", "day", "week", "month", "quarter"),
    *("time", "year", "years", "yr", "fiscal year", "financial year", "calendar year", "timestamp", "ds"),
    *CONTINENTAL_PERIODS,
)
VALUES = ("obs value", "value", "values", "observation", "valor", "valeur", "valore", "wert", "waarde", "val", "y")
# These name no measure either, but are values only when no other column holds numbers.
VAGUE_VALUES = ("total", "amount", "number", "count", "data", "")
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
}
LABEL_WORDS = {"name", "label", "descriptor", "title", "value", "nombre"}
ATTRIBUTE = re.compile(
    r"\b(flags?|notes?|notas?|footnotes?|comments?|remarks?|annotations|observaciones|updated?|decimals?|scale|"
    r"sources?|fuente|release|released|realtime|coverage|breaks|symbol|terminated|preunit|power ?code|scalar|rank|"
    r"estimates start|income ?group|lending|unit mult\w*|original (year|time|day)|(base|reference) (per|period|year))\b"
    r"|^((obs|observation|conf|confidentiality|data) )?status\b"
    r"|^(structure|action|freq|frequency|time (format|frequency|code)|title ts|title compl|obs \w+|quality|collection)$"
)
DATES_OF_SERIES = re.compile(r"\b(release|updated?|series (start|end))\b")
STATUS = re.compile(r"\b(status|flags?|flag codes|type|kind)$")
ESTIMATES_AFTER = "estimates start after"
FORECAST_MARK = re.compile(r"F(:.*)?|[bcdeinprsuz]{0,3}f[bcdeinprsuz]{0,3}|(?i:(forecast|projected|projection)\b.*)")
QUALITY_MARK = re.compile(
    r"(final|provisional|preliminary|prelim|revised|estimated?|actual|observed|forecast|projected|projection|"
    r"definitiv[oe]|avance|imputed|ok)\b.*",
    re.IGNORECASE,
)
TOTAL = re.compile(r"(grand |sub)?(totals?|totale|sum|suma|summe|gesamt|insgesamt|average|mean)\b.*", re.IGNORECASE)
WHOLE_YEAR = re.compile(r"(annual|year|m13|q0?5|a01|total|average|avg)?", re.IGNORECASE)
GENERIC_SHEET = re.compile(r"(sheet|hoja|feuil|feuille|tabelle|foglio|blad|planilha|table|tabla|data|datos)?")


@lru_cache(maxsize=4096)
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
