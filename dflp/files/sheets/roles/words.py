"""What a title, a heading or a sheet's name says about a table. All the vocabulary for roles is here."""
# ruff: noqa: RUF001 (other scripts are meant)

import re
from typing import NamedTuple

from dflp.files.sheets.cells.labels import heading_of, key_of, words_of
from dflp.files.sheets.cells.periods import names_a_month
from dflp.files.sheets.roles.verdicts import Role, Strength
from dflp.problem.units import LENGTH_UNITS

_FLOW = (
    "flows?|trips?|loads?|volumes?|quantity|quantities|qty|amounts?|demand|frequency|moves|movements?|pallets|traffic"
    r"|units|shipments|transfers|flujos?|viajes|fluxos?|viagens|movimenta\w+|flux|flussi|\w*fluss\w*|menge|fahrten|akis\w*"
    r"|поток\w*|جریان|\w*流量\w*"
)
_DISTANCE = (
    r"dist|dij|distan\w+|entfernung\w*|afstand\w*|mesafe\w*|jarak|расстоян\w+"
    r"|فاصله|\w*距离\w*"
)
_COST = r"costs?|custos?|costos?|kosten|couts?|maliyet\w*"
_LENGTH = "|".join(LENGTH_UNITS.values())
_SPAN = "second|minute|min|hour|hr|shift|day|week|month|quarter|season|year|annum|period"
_RATE = re.compile(rf"\b(per|a|each) (unit (of )?time|{_SPAN})\b")
_GENERIC = r"from ?to|charts?|matrix|matriz|table"

_OTHER = (Role.FLOWS, Strength.AGAINST, "something else")
# The first that fits counts. The last words complete "... says".
_RULES = [
    (re.compile(pattern), role, strength, says)
    for pattern, role, strength, says in (
        ("^(flows?( m)?|fij)$", Role.FLOWS, Strength.TITLED, "flows"),
        (
            rf"\b({_FLOW}|f) ([x*×]|times|by) ({_DISTANCE}|{_COST}|d|unit)\b|\b({_DISTANCE}|{_COST}) ([x*×]|times) "
            rf"|\b(flow|load|volume)s? ({_DISTANCE})\b|\bweighted\b|^total ({_COST}|{_DISTANCE}|travel)\b"
            rf"|\b(t|tons?|tonnes?|kg|load|pallet|trip) ({_LENGTH})$",
            Role.FLOWS, Strength.AGAINST, "that it is worked out from flows",
        ),
        (r"\b(empty|flows? old|old flows?|copy|backup|draft|scratch|example|reasons?)\b", *_OTHER),
        (
            r"\b(rel|relat?ion\w*|relacion\w*|closeness|adjacenc\w+|proximity|affinity|ratings?|scores?|slp|arc)\b",
            Role.RATINGS, Strength.TITLED, "ratings",
        ),
        (
            rf"\b(unit|handling) costs?\b|(^|\d )({_COST})( matrix)?( \d\d?)?$|^({_COST}) (per|por|pro)\b",
            Role.UNIT_COSTS, Strength.TITLED, "unit costs",
        ),
        (rf"\b({_DISTANCE})\b", Role.DISTANCES, Strength.TITLED, "distances"),
        (
            r"\bper (trip|load|unit|piece|part|pallet|move|batch|item)\b|%|\b(minutes|mins|duration|speed|percent\w*"
            r"|share|normali[sz]ed|rank|types?|mode|(load|batch|lot) size)\b|(?<!over )\btimes?\b(?! period| \d)",
            *_OTHER,
        ),
        (rf"\blengths?\b|.\b({_LENGTH})$|^(?!m$)({_LENGTH})$", Role.DISTANCES, Strength.HINTED, "a length"),
        (rf"\b({_FLOW})\b", Role.FLOWS, Strength.TITLED, "flows"),
        (
            rf"\b({_COST}|prices?|areas?|capacity|vehicles?|setup|cycle|min|hours|sec)\b"
            r"|^(id|no|nr|row|index|notes?|comments?)$",
            *_OTHER,
        ),
        (rf"^(({_GENERIC}) ?)+$", Role.FLOWS, Strength.HINTED, "from-to"),
    )
]  # fmt: skip

_AMOUNT_HEADINGS = ("amount", "volume", "flow", "flows", "trips", "quantity", "qty", "loads", "demand")
_FLOW_SHEET = re.compile(r"\b(from ?to|flows?|trips)\b")
_NOT_THE_PERIOD = re.compile(r"(?i)(?<![a-z])(from[ _/\\-]*to|flows?|charts?|matrix|trips|demand)(?![a-z])")
_NUMBERED_BY_DEFAULT = re.compile(r"(sheet|tabelle|feuil|hoja|planilha|foglio|blad|sayfa|table|matrix|chart|data) \d+")
_DATED = re.compile(
    rf"\b(19|20|13|14)\d\d\b|^[\d ]+$|\b({_SPAN}|periode|periodo|jahr|ano|fy|[ptqyhwm]|kw|wk|yr) \d|\b\d q\b"
)
_SEASONS = (
    "spring summer autumn fall winter Frühling Frühjahr Sommer Herbst primavera verano verão otoño outono invierno "
    "inverno printemps été automne hiver estate autunno lente zomer herfst sommar vinter wiosna lato jesień zima "
    "ilkbahar yaz sonbahar kış весна лето осень зима بهار تابستان پاییز زمستان "
    "الربيع الصيف الخريف الشتاء 春季 夏季 秋季 冬季"
)
_TIME_WORDS = re.compile(
    rf"\b({'|'.join(map(words_of, _SEASONS.split()))}|(mon|tues|wednes|thurs|fri|satur|sun)days?|week(day|end)s?"
    r"|season|saison|temporada|period|phase|stage|half|(off)?peak|high|low|busy|quiet|normal|harvest|christmas"
    r"|holidays?|morning|evening|day|night|early|late|now|today|current|present|future|later|before|after|launch"
    r"|ramp up|growth|steady|mature|maturity|(this|next|first|second|third) \w+)\b"
)
_PARTS = re.compile(
    r"\b(products?|parts?|items?|sku|family|line|model|type|forklifts?|cranes?|conveyors?|carts?|agv|loaded|inbound"
    r"|outbound|scenario|alternative|option|variant|plant|site)\b"
)
_CURRENCY = re.compile(r"[$€£¥₹₺]|\b(USD|EUR|GBP|CHF|JPY|CNY|INR|BRL|MXN|CAD|AUD|SEK|NOK|DKK|PLN|CZK|TRY|TL)\b")


class Clue(NamedTuple):
    role: Role
    strength: Strength
    says: str


SAYS_FLOWS = Clue(Role.FLOWS, Strength.TITLED, "flows")
SAYS_FROM_TO = Clue(Role.FLOWS, Strength.HINTED, "from-to")


def clue_in(title: str) -> Clue | None:
    words, bare = (" ".join(_RATE.sub("", words_of(text)).split()) for text in (title, heading_of(title)))
    if re.search(rf"\b({_FLOW}) and ({_DISTANCE}|{_COST})|\b({_DISTANCE}|{_COST}) and ({_FLOW})", words):
        return None  # it speaks of several tables
    for pattern, role, strength, says in _RULES:
        if pattern.search(words) or (role == Role.UNIT_COSTS and pattern.search(bare)):
            return Clue(role, strength, says)
    return None


def is_amount_heading(heading: str) -> bool:
    return heading_of(heading) in _AMOUNT_HEADINGS


def is_flow_sheet(name: str) -> bool:
    clue = clue_in(name)
    is_other = clue is not None and (clue.role != Role.FLOWS or clue.strength == Strength.AGAINST)
    return not is_other and bool(_FLOW_SHEET.search(words_of(name)) or is_dated(name))


def period_in(title: str) -> str:
    """What a title says beside 'flows': 'Flows in 2027' gives '2027'."""
    return re.sub(r"(?i)^(in|for) ", "", _NOT_THE_PERIOD.sub("", title).strip(" _-:,()/\\"))


def is_dated(title: str) -> bool:
    if _NUMBERED_BY_DEFAULT.fullmatch(words_of(title)) or key_of(title).endswith(tuple(f"({k})" for k in "23456789")):
        return False  # the second is how a spreadsheet names a copy
    words = words_of(period_in(heading_of(title) or title))
    return bool((_DATED.search(words) and not words.endswith((" m 2", " m 3"))) or names_a_month(words)) or bool(
        re.search(r"\b20\d\d\b", words_of(title))
    )


def is_time(title: str) -> bool:
    return is_dated(title) or bool(_TIME_WORDS.search(_RATE.sub("", words_of(title.replace("/", " per ")))))


def series_of(title: str) -> str | None:
    """'Run 1' and 'Run 2' are of one series. Programs' own names are of none, and nor are products or scenarios."""
    words = words_of(title)
    is_numbered = re.search(r"\d", words) and not _NUMBERED_BY_DEFAULT.fullmatch(words) and not is_part(title)
    return re.sub(r"\d+", "", words) if is_numbered else None


def is_part(title: str) -> bool:
    return bool(_PARTS.search(words_of(title)))


def is_summary(title: str) -> bool:
    return bool(re.search(r"\b(totals?|sum|summary|average|avg|mean|overall|all|combined)\b", words_of(title)))


def follows_the_convention(title: str) -> bool:
    """'Flows' and then a name is how the manual names a period."""
    return bool(re.match(r"flows? (?!per )\w", words_of(title))) and not is_part(title)


def length_unit_in(title: str) -> str | None:
    last = words_of(title).rpartition(" ")[2]
    return next((unit for unit, spellings in LENGTH_UNITS.items() if re.fullmatch(spellings, last)), None)


def currency_in(text: str) -> str | None:
    return match[0] if (match := _CURRENCY.search(text)) else None
