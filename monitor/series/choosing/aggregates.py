"""Knowing a total of several places, such as the world, an income group or the EU, by its name or code."""

import re

from alerts.names import folded

# The World Bank's codes of its regions and groups.
_WORLD_BANK = frozenset(
    "AFE AFW ARB CEB CSS EAP EAR EAS ECA ECS EMU EUU FCS HIC HPC IBD IBT IDA IDB IDX INX LAC LCN LDC LIC LMC LMY LTE "  # noqa: SIM905
    "MEA MIC MNA NAC OED OSS PRE PSS PST SAS SSA SSF SST TEA TEC TLA TMN TSA TSS UMC WLD".split()
)
# The codes of totals at the IMF, the BIS, the ECB and Eurostat, with their names. In other columns they mean nothing.
CODES_AMONG_COUNTRIES = {
    **dict.fromkeys(["G001", "W00", "W0", "W1", "XW", "WLD"], "World"),
    **dict.fromkeys(["U2", "XM", "I8", "I9", "G163", "EMU", "EA"], "Euro area"),
    **dict.fromkeys(["G998", "EUU", "EU", "B6"], "European Union"),
    **dict.fromkeys(["G110", "5R"], "Advanced economies"),
    **dict.fromkeys(["G200", "4T"], "Emerging economies"),
    "G119": "G7",
}
# As in `EU27_2020` and `EA20`.
_UNION_WITH_MEMBERS = re.compile(r"(?P<union>EU|EA)(?P<members>\d\d)(_\d{4})?")
_REGION = (
    r"(africa|americas?|asia|europe|oceania|pacific|caribbean|middle east|baltics|mediterranean"
    r"|afghanistan & pakistan)"
)
_BEARING = r"(north|south|east|west)(ern)?|central|latin|middle|sub-saharan?|emerging and developing|the|and|&"
# A name made of nothing but regions and bearings, such as "East Asia & Pacific".
_REGIONS_ONLY = rf"(({_BEARING})[ ,-]+)*{_REGION}([ ,-]+({_BEARING}|{_REGION}))*"
_WHOLE_NAMES = (
    _REGIONS_ONLY,
    r"(arab )?world|global|mundo|monde|welt|owid_wrl",
    r"(grand )?total|total (nacional|national|general)|all (countries|regions|areas)|insgesamt|ensemble|totale",
    r"(eu|ea|eea)-?\d\d?([_ ]?\d{4})?|eu|ea|eea|efta|euro ?(area|zone)\b.*|european (union|economic area)\b.*",
    r"(non-)?oecd( members| total| europe| countries)?|g-?(7|20)|asean(-\d)?|brics|opec",
    r"(high|low|middle|lower[ -]middle|upper[ -]middle|low & middle)[ -]income( countries| economies)?",
    r"(ida|ibrd)\b.*(only|total|blend)|.*demographic dividend|(.* )?small states|fragile and conflict.*",
    r"(other |major )?(advanced|developed|developing|emerging)\b.*(economies|countries|markets)",
    r"least developed countries.*|heavily indebted poor countries|aggregate\b.*",
)
# For speed at the start, it is compiled only when it is first used.
_AGGREGATE = "|".join(f"(?:{pattern})" for pattern in _WHOLE_NAMES)
_REMARKS = re.compile(r"\s*\(.*\)$")
# These countries' names would pass for regions.
_COUNTRIES = frozenset({"south africa", "america"})


def is_aggregate(label: str) -> bool:
    """Say whether a series is a total of places. Its place is the first part of its label."""
    place = label.partition(" | ")[0]
    if place in _WORLD_BANK:
        return True
    words = _REMARKS.sub("", folded(place))
    return words not in _COUNTRIES and re.fullmatch(_AGGREGATE, words) is not None


def name_of(written: str) -> str:
    """Return the name of a total among countries, if it is written as a code that is known, and else the same text."""
    if match := _UNION_WITH_MEMBERS.fullmatch(written):
        return f"{CODES_AMONG_COUNTRIES[match['union']]} ({match['members']} countries)"
    return CODES_AMONG_COUNTRIES.get(written, written)
