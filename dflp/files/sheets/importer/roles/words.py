"""What a title, a heading or a sheet's name says about a table. All the vocabulary for roles is here."""
# ruff: noqa: RUF001 (other scripts are meant)

import re
from typing import NamedTuple

from dflp.files.sheets.cells.labels import heading_of, key_of, words_of
from dflp.files.sheets.cells.periods import names_a_month
from dflp.files.sheets.importer.roles.verdicts import Strength
from dflp.files.sheets.schema.declared import Kind
from dflp.problem.units import LENGTH_UNITS

# The patterns match a title's words: in lower case, without accents, and with digits set apart. These say flows.
_FLOW = (
    "flows?|trips?|loads?|volumes?|quantity|quantities|qty|amounts?|demand|frequency|moves|movements?|pallets|traffic"
    r"|units|shipments|transfers|flujos?|viajes|fluxos?|viagens|movimenta\w+|flux|flussi|\w*fluss\w*|menge|fahrten|akis\w*"
    r"|поток\w*|جریان|\w*流量\w*"
)
# These words say distances.
_DISTANCE = (
    r"dist|dij|distan\w+|entfernung\w*|afstand\w*|mesafe\w*|jarak|расстоян\w+"
    r"|فاصله|\w*距离\w*"
)
# These words say costs.
_COST = r"costs?|custos?|costos?|kosten|couts?|maliyet\w*"
# These are the spellings of the units of length.
_LENGTH = "|".join(LENGTH_UNITS.values())
# These words name a span of time.
_SPAN = "second|minute|min|hour|hr|shift|day|week|month|quarter|season|year|annum|period"
# A rate such as 'per day' names no period, so it is taken out of a title first.
_RATE = re.compile(rf"\b(per|a|each) (unit (of )?time|{_SPAN})\b")
# These words fit a table of any role.
_GENERIC = r"from ?to|charts?|matrix|matriz|table"


class Clue(NamedTuple):
    """What a title says about its table. `says` completes the sentence "The title says ..."."""

    role: Kind
    strength: Strength
    says: str


SAYS_FLOWS = Clue(Kind.FLOWS, Strength.TITLED, "flows")
SAYS_FROM_TO = Clue(Kind.FLOWS, Strength.HINTED, "from-to")
_SAYS_WORKED_OUT = Clue(Kind.FLOWS, Strength.AGAINST, "that it is worked out from flows")
_SAYS_SOMETHING_ELSE = Clue(Kind.FLOWS, Strength.AGAINST, "something else")
_SAYS_RATINGS = Clue(Kind.RATINGS, Strength.TITLED, "ratings")
_SAYS_UNIT_COSTS = Clue(Kind.UNIT_COSTS, Strength.TITLED, "unit costs")
_SAYS_DISTANCES = Clue(Kind.DISTANCES, Strength.TITLED, "distances")
_SAYS_A_LENGTH = Clue(Kind.DISTANCES, Strength.HINTED, "a length")

# The first pattern that fits a title gives its clue. So 'Cost per trip' is a unit cost, though it has the word 'trip'.
_RULES = {
    # 'Flows', or the symbol of the textbooks.
    re.compile("^(flows?( m)?|fij)$"): SAYS_FLOWS,
    # 'Flow x distance', 'Total cost' or 'Tonne km'.
    re.compile(
        rf"\b({_FLOW}|f) ([x*×]|times|by) ({_DISTANCE}|{_COST}|d|unit)\b|\b({_DISTANCE}|{_COST}) ([x*×]|times) "
        rf"|\b(flow|load|volume)s? ({_DISTANCE})\b|\bweighted\b|^total ({_COST}|{_DISTANCE}|travel)\b"
        rf"|\b(t|tons?|tonnes?|kg|load|pallet|trip) ({_LENGTH})$"
    ): _SAYS_WORKED_OUT,
    # 'Empty trips' or 'Flows (old)'.
    re.compile(r"\b(empty|flows? old|old flows?|copy|backup|draft|scratch|example|reasons?)\b"): _SAYS_SOMETHING_ELSE,
    # 'REL chart' or 'Closeness'.
    re.compile(
        r"\b(rel|relat?ion\w*|relacion\w*|closeness|adjacenc\w+|proximity|affinity|ratings?|scores?|slp|arc)\b"
    ): _SAYS_RATINGS,
    # 'Handling cost', 'Cost matrix' or 'Cost per metre'.
    re.compile(
        rf"\b(unit|handling) costs?\b|(^|\d )({_COST})( matrix)?( \d\d?)?$|^({_COST}) (per|por|pro)\b"
    ): _SAYS_UNIT_COSTS,
    re.compile(rf"\b({_DISTANCE})\b"): _SAYS_DISTANCES,
    # 'Parts per trip', 'Share of flows' or 'Travel time'.
    re.compile(
        r"\bper (trip|load|unit|piece|part|pallet|move|batch|item)\b|%|\b(minutes|mins|duration|speed|percent\w*"
        r"|share|normali[sz]ed|rank|types?|mode|(load|batch|lot) size)\b|(?<!over )\btimes?\b(?! period| \d)"
    ): _SAYS_SOMETHING_ELSE,
    # 'Length' or 'Route (m)'.
    re.compile(rf"\blengths?\b|.\b({_LENGTH})$|^(?!m$)({_LENGTH})$"): _SAYS_A_LENGTH,
    re.compile(rf"\b({_FLOW})\b"): SAYS_FLOWS,
    # 'Setup hours' or 'ID'.
    re.compile(
        rf"\b({_COST}|prices?|areas?|capacity|vehicles?|setup|cycle|min|hours|sec)\b"
        r"|^(id|no|nr|row|index|notes?|comments?)$"
    ): _SAYS_SOMETHING_ELSE,
    re.compile(rf"^(({_GENERIC}) ?)+$"): SAYS_FROM_TO,
}
# A title such as 'Flows and distances' speaks of several tables, and so gives no clue to any one.
_SEVERAL_TABLES = re.compile(rf"\b({_FLOW}) and ({_DISTANCE}|{_COST})|\b({_DISTANCE}|{_COST}) and ({_FLOW})")

# The manual names these as the headings of a list's amounts.
_AMOUNT_HEADINGS = ("amount", "volume", "flow", "flows", "trips", "quantity", "qty", "loads", "demand")
# A sheet with one of these words in its name holds flows.
_FLOW_SHEET = re.compile(r"\b(from ?to|flows?|trips)\b")
# What is left of a title without these words may name a period.
_NOT_THE_PERIOD = re.compile(r"(?i)(?<![a-z])(from[ _/\\-]*to|flows?|charts?|matrix|trips|demand|amount)(?![a-z])")
# Spreadsheet programs give such names, so their numbers mean nothing.
_NUMBERED_BY_DEFAULT = re.compile(r"(sheet|tabelle|feuil|hoja|planilha|foglio|blad|sayfa|table|matrix|chart|data) \d+")
# This matches a year, also of the Persian calendar, a bare number, or a numbered span such as 'Q 1'.
_DATED = re.compile(
    rf"\b(19|20|13|14)\d\d\b|^[\d ]+$|\b({_SPAN}|periode|periodo|jahr|ano|fy|[ptqyhwm]|kw|wk|yr) \d|\b\d q\b"
)
_SEASONS = (
    "spring summer autumn fall winter Frühling Frühjahr Sommer Herbst primavera verano verão otoño outono invierno "
    "inverno printemps été automne hiver estate autunno lente zomer herfst sommar vinter wiosna lato jesień zima "
    "ilkbahar yaz sonbahar kış весна лето осень зима بهار تابستان پاییز زمستان "
    "الربيع الصيف الخريف الشتاء 春季 夏季 秋季 冬季"
)
# These words may name a period, though less surely than a date does.
_TIME_WORDS = re.compile(
    rf"\b({'|'.join(map(words_of, _SEASONS.split()))}|(mon|tues|wednes|thurs|fri|satur|sun)days?|week(day|end)s?"
    r"|season|saison|temporada|period|phase|stage|(off)?peak|harvest|christmas"
    r"|holidays?|now|today|current|present|future|later|(this|next|first|second|third) (year|quarter|month|week))\b"
)
# A title with one of these words names a part of the flows, and no period.
_PARTS = re.compile(
    r"\b(products?|parts?|items?|sku|family|line|model|type|forklifts?|cranes?|conveyors?|carts?|agv|loaded|inbound"
    r"|outbound|scenario|case|alternative|option|variant|plant|site)\b"
)


def clue_in(title: str) -> Clue | None:
    words = _without_rates(title)
    if _SEVERAL_TABLES.search(words):
        return None
    for pattern, clue in _RULES.items():
        # A unit cost often has its currency in brackets, so its title is also tried without them.
        if pattern.search(words) or (
            clue.role == Kind.UNIT_COSTS and pattern.search(_without_rates(heading_of(title)))
        ):
            return clue
    return None


def _without_rates(title: str) -> str:
    return " ".join(_RATE.sub("", words_of(title)).split())


def is_per_thing(title: str) -> bool:
    """Whether a title is like 'Quantity per table', and not like 'Quantity per year'."""
    return bool(re.search(r"\bper [a-z]{3}", _without_rates(title)))


def is_amount_heading(heading: str) -> bool:
    return heading_of(heading) in _AMOUNT_HEADINGS


def is_flow_sheet(name: str) -> bool:
    clue = clue_in(name)
    is_other = clue is not None and (clue.role != Kind.FLOWS or clue.strength == Strength.AGAINST)
    return not is_other and bool(_FLOW_SHEET.search(words_of(name)) or is_dated(name))


def period_in(title: str) -> str:
    """What a title says beside 'flows': 'Flows in 2027' gives '2027'."""
    return re.sub(r"(?i)^(in|for) ", "", _NOT_THE_PERIOD.sub("", title).strip(" _-:,()/\\"))


def is_dated(title: str) -> bool:
    """Whether a title surely names a period: by a year, a month, or a number."""
    is_a_copy = re.search(r"\([2-9]\)$", key_of(title))  # Spreadsheet programs name the copy of a sheet like this.
    if is_a_copy or _NUMBERED_BY_DEFAULT.fullmatch(words_of(title)):
        return False
    words = words_of(period_in(heading_of(title) or title))
    ends_in_a_unit = words.endswith((" m 2", " m 3"))
    has_a_year = re.search(r"\b20\d\d\b", words_of(title))
    return bool((_DATED.search(words) and not ends_in_a_unit) or names_a_month(words) or has_a_year)


def is_time(title: str) -> bool:
    """Whether a title may name a period, by a date or by a word such as 'Summer'. 'Peak scenario' names none."""
    has_a_word = _TIME_WORDS.search(_RATE.sub("", words_of(title.replace("/", " per "))))
    return is_dated(title) or bool(has_a_word and not is_part(title))


def is_part(title: str) -> bool:
    return bool(_PARTS.search(words_of(title)))


def is_summary(title: str) -> bool:
    return bool(re.search(r"\b(totals?|sum|summary|average|avg|mean|overall|all|combined)\b", words_of(title)))


def follows_the_convention(title: str) -> bool:
    """Whether a title is 'Flows' and then a name, which is how the manual names a period."""
    return bool(re.match(r"flows? (?!per )\w", words_of(title))) and not is_part(title)
