"""The words by which publishers show what kind of series they mean, in the languages that they use most."""

import re
from enum import Enum, auto
from functools import cache, lru_cache
from typing import NamedTuple

from alerts.names import folded

# The labels of a large table have about so many distinct parts.
_TEXTS_REMEMBERED = 50_000
# The point between two words that are run together, as in `MaximumDemand`.
_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_AS_SPACES = str.maketrans("_-–—.,:;()[]'’\"", " " * 15)


class Sign(Enum):
    """What some words point to. Where two overlap in a text, the earlier one here counts."""

    NOTHING = auto()  # a phrase that only looks like a sign, as "current prices" does
    RATE = auto()
    MAYBE_RATE = auto()  # a word that is also used of levels, as in "growth fund"
    RUNNING = auto()
    FORM = auto()  # whatever it is of, the figure does not add up: an index, a price, an average
    PEAK = auto()
    FLOW = auto()
    STOCK = auto()  # or another level, such as a wage; but a flow may be broken down by it
    THING = auto()  # what may be counted as a stock, or be where a flow takes place: beds, establishments


# Each is a list of patterns, parted by commas, for whole words as `plain` spells them.
_WORDS = {
    Sign.NOTHING: r"""
        (current|constant|market|basic|purchasers|factor|nominal|real|previous years?( s)?|\d{4}( \d\d)?) prices,
        (current|constant|market) (price|exchange rates?), precios (corrientes|constantes|de mercado|basicos),
        precos (correntes|constantes|de mercado), prix (courants|constants|du marche), jeweiligen preisen,
        prezzi (correnti|di mercato), preisbereinigt\w*, inflation adjusted, adjusted for inflation, climate change,
        (national|sector|economic) accounts, changes? in (inventories|stocks),
        per (month|quarter|period|week|maand|kwartaal), (pro|je) monat, por mes, passenger (cars?|vehicles?),
        stock exchanges?, off peak, balance of payments, social media, arrival/departure, (short|long) term,
        tour occ, as per, low fare""",
    Sign.RATE: r"""
        (%|per ?cent(age)?|pct|annual|yearly|monthly|quarterly|rates? of) ?(changes?|chg|growth|variation),
        (changes?|growth|variation|var|variacion|variacao|variazione|veranderung) (rates?|in %|en %|%),
        (year|month|quarter|period) (on|over) (year|month|quarter|period), (yoy|qoq|y/y|m/m|q/q|y o y|m o m|q o q),
        annual %, inflation rates?, rates? of inflation, pch( \w+)?, rch( \w+)?, r?pch, zg, agrwth,
        (change|growth) (on|from|over|compared) (\w+ ){0,5}(previous|preceding|corresponding|same|last|earlier|ago),
        (previous|preceding|last) (year|month|quarter|period) ?= ?100, (same|corresponding) (\w+ ){1,6}year ?= ?100,
        (vorjahr|vormonat|vorquartal)\w* ?= ?100, (ano|mes) anterior ?= ?100,
        tasas? de (variacion|crecimiento|inflacion), taxas? de (variacao|crescimento|inflacao),
        taux de (croissance|variation), taux d (inflation|evolution),
        variacion (anual|mensual|interanual|trimestral|intermensual|porcentual|de la media),
        variacao (anual|mensal|homologa|acumulada|percentual), variazione (tendenziale|congiunturale|percentuale),
        glissement (annuel|mensuel), (veranderungs|wachstums|inflations|teuerungs)rate\w*, veranderung (zum|gegenuber),
        (jaar|maand)mutatie\w*, (arsandring|manedsendring|12 month change)""",
    Sign.MAYBE_RATE: r"""
        growth, inflation, inflacion, inflacao, inflatie, variacion, variacao, variazione, variation, crecimiento,
        crescimento, croissance, wachstum, veranderung, mom, yy, mm""",
    Sign.RUNNING: r"""
        (year|yr) to date, f?ytd, cumulative, cumulated, accumulated, running total, so far this year, acumulad[oa]s?,
        cumul(e|ee|es|ees)?, kumuliert\w*, cumulat[oi], since (the )?(start|beginning) of (the )?year""",
    Sign.FORM: r"""
        index(es)?, indices?, indici, indeks\w*, \w+index\w*, = ?100, [chp]pi, hicp, ipca?, deflator, pric(e|es|ing),
        precios?, precos?, prix, prezz[oi], \w*preise?, \w*prij(s|zen), \w*pris(er)?, rates?, tasas?, taxas?, taux,
        tass[oi], \w+quoten?, ratios?, shares?, \w*anteil, %, per ?cent(ages?)?, pct, porcentaje, pourcentage, prozent,
        proportion, averages?, avg, mean, median[ao]?, promedio, moyen(ne)?s?, \w*durchschnitt\w*, gemiddeld\w*,
        per \w+, por (habitante|dia|persona), par (habitant|jour), je \w+, annuali[sz]ed, saar, rolling, moving,
        trailing, ttm, ltm, (12|twelve) ?months?, (12|doce|doze) meses, (4|four) quarters?, (years?|ye) (ended|ending),
        ye, yields?, occupancy, occ, ocupacion, \w*auslastung, load factor, utili[sz]ation, revpar, adr,
        end of (the )?(period|month|quarter), outstanding, (month|quarter|period) end, length of stay, days on market,
        pmi, [km]{0,2}b(bl)?/d, [km]{0,2}bpd, mw, gw, (home|house|housing|property) values?, zhvi, zori""",
    Sign.PEAK: r"peaks?, maximum, max, highest, maxim[ao]s?, \w*hochstlast, pointe, punta",
    Sign.FLOW: r"""
        flows?, (bed |guest |room |over)?nights?, (overnight )?stays, arrivals?, departures?, visitors?, visits?,
        tourists?, guests?, passengers?, pax, travell?ers, trips?, journeys, rides, ridership, boardings, entries,
        enplanements, crossings, admissions, attendances?, movements?, flights, landings, traffic, throughput, cargo,
        freight, teus?, tonnage, (re)?exports?, (re)?imports?, exported, imported, shipments?, sales, sold, turnover,
        revenues?, receipts, takings, collections?, spending, spend, expenditures?, outlays, remittances, transactions,
        purchases, (new )?orders, production, produced, output, generation, generated, consumption, consumed,
        deliver(y|ies|ed), slaughter(ed|ings)?, harvested, permits?, approvals?, approved, consents?, consented, starts,
        started, completions?, completed, (new|first) (\w+ ){0,5}(registrations?|listings?|registered), births, deaths,
        marriages, bankruptcies, insolvencies, incorporations, applications, accidents, hours worked( in all jobs)?,
        miles travell?ed, emissions, rainfall, gross (domestic product|value added), [kmgt]wh,
        (kilo|mega|giga)watt ?hours, pas (brd|crd), (foreign|external|international|merchandise) trade,
        trade (balance|in goods), capital formation, value added, current account, (im|e)migration, (im|e)migrants,
        net migration, foreclosures, evictions, crimes, offen[cs]es, collisions, crashes, bookings, tickets, riders,
        alightings, footfall, containers, handled, carried, issued, granted, collected, taxes, payments, borrowing,
        deficit, lending, gambling win, kill, failures, dissolutions, usage, stopovers?, entradas, salidas, trafico,
        vuelos, mercancias, hipotecas, transmisiones, visados, licencias, defaillances, trafic, \w*investitionen,
        zuzuge, fortzuge, \w*vandring, flytt(ingar|inger|ningar), konkurser, pernoctaciones, viajeros, turistas,
        visitantes, pasajeros, llegadas, (ex|im)portaciones, ventas, compraventas?, produccion, generacion, consumo,
        recaudacion, ingresos, gastos?, remesas, matriculaciones, nacimientos, defunciones, constituidas, disueltas,
        entregad[oa]s?, dormidas, hospedes, passageiros, chegadas, (ex|im)portacoes, vendas, producao, arrecadacao,
        receitas?, nuitees, arrivees, passagers, visiteurs, (ex|im)portations, ventes, recettes, depenses,
        immatriculations, naissances, deces, creations, consommation, frequentation, autorises, commences,
        \w*ubernachtungen, logiernachte, nachtigungen, \w*ankunfte, \w*gaste, passagiere, besucher,
        \w*(aus|ein)fuhr(en)?, exporte, importe, \w*umsatz, umsatze, \w*genehmigungen, neuzulassungen, \w*erzeugung,
        \w*verbrauch, \w*einnahmen, geburten, lebendgeborene, sterbefalle, gestorbene, insolvenzen, presenze, arrivi,
        passeggeri, (es|im)portazioni, vendite, produzione, immatricolazioni, overnachtingen, gasten, passagiers,
        uitvoer, invoer, omzet, faillissementen, overnatt?(n)?ing(er|ar), gastnatter, passas?[gj]erer, passagerare,
        yopymiset, matkustajat, noclegi""",
    Sign.STOCK: r"""
        stocks?, populations?, pop, pjan, inhabitants, (un)?employment, (un)?employed, employees, payrolls?, jobs,
        labou?r force, vacancies, claimants?, caseload, recipients, beneficiaries, subscri(bers|ptions), users,
        customers, members(hip)?, inventor(y|ies), for sale, active, pending, unfilled, backlog, under construction,
        in (force|use|operation|storage), fleet, reserves, debts?, deposits, assets, liabilities, money supply,
        positions?, balances, accounts, arrears, waiting, befolkning, folkmangd, folkemengde, sysselsat+[ae], vaesto,
        holdings, capacity, installed, poblacion, populacao, popolazione, \w*bevol?e?kerung, einwohner, habitant(e?s),
        bevolking, ocupados, parados, paro, afiliados, empleo, empleados?, personal ocupado, usuarios, deuda, saldos?,
        existencias, reservas, estoques?, emplois?, chomeurs, demandeurs, encours, dette, parc, \w*bestand,
        beschaftigte\w*, arbeitslose\w*, erwerbstatige\w*, beneficiarios?, rents?, wages?, salar(y|ies|ios?), fares?,
        tariffs?, medi[ao]s?, temperatures?, confidence, sentiment, occupati, voorraad""",
    Sign.THING: r"""
        beds?, bed ?places, rooms, establishments, plazas, establecimientos, habitaciones, camas, lits, betten,
        schlafgelegenheiten, betriebe, letti, daily""",
}
# These languages put no space between words.
_WITHIN_WORDS = {
    Sign.RATE: "前年同月比|前年比|前月比|伸率|増減率|同比|环比|增长率|증감률",
    Sign.RUNNING: "累計|累计|누계",
    Sign.FORM: "指数|指數|価格|价格|平均|率|지수|가격|평균",
    Sign.FLOW: "当季值|当月值|客数|宿泊|旅客|輸出|輸入|販売|出口|进口|销售|产量|수출|수입|관광객",
    Sign.STOCK: "人口|残高|在庫|余额|인구",
}


class Clue(NamedTuple):
    """Some words of a text, and what they point to."""

    sign: Sign
    words: str


@lru_cache(maxsize=_TEXTS_REMEMBERED)
def plain(text: str) -> str:
    """Spell a text as lower-case words without accents or punctuation."""
    return " ".join(folded(_JOINT.sub(" ", text)).translate(_AS_SPACES).split())


@lru_cache(maxsize=_TEXTS_REMEMBERED)
def clues_in(text: str) -> tuple[Clue, ...]:
    """Find the clues in a text, from left to right."""
    matches = _pattern().finditer(plain(text))
    found = (Clue(Sign[str(match.lastgroup).removesuffix("_WITHIN")], match[0]) for match in matches)
    return tuple(clue for clue in found if clue.sign is not Sign.NOTHING)


@cache
def _pattern() -> re.Pattern[str]:
    """Join all the words into one pattern, with a group for each sign."""
    words = "|".join(f"(?P<{sign.name}>{_alternatives(listed)})" for sign, listed in _WORDS.items())
    within = "|".join(f"(?P<{sign.name}_WITHIN>{folded(pattern)})" for sign, pattern in _WITHIN_WORDS.items())
    return re.compile(rf"(?:(?<![^\W\d])|(?=[%=]))(?:{words})(?![^\W\d])|(?=[^\x00-\x7f])(?:{within})")


def _alternatives(listed: str) -> str:
    """Join a list of patterns. For speed, their brackets capture nothing."""
    return "|".join(re.split(r",\s+", listed.strip())).replace("(", "(?:")
