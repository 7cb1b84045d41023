"""Which period each table of flows is for. A title becomes a period only for a reason."""

from collections import Counter, defaultdict
from collections.abc import Callable

from dflp.files.sheets.cells.labels import Label, key_of, words_of
from dflp.files.sheets.importer.roles import words
from dflp.files.sheets.importer.roles.verdicts import Findings, Strength, Unused, Verdict
from dflp.files.sheets.importer.tables.lists import Column
from dflp.files.sheets.schema.declared import Kind
from dflp.problem.errors import brief


class Periods:
    """`find` gives periods to the tables that claim to be flows, and `conclude` to those that have won."""

    def __init__(self, findings: Findings) -> None:
        records = findings.records_of(Kind.PERIODS)
        # These are the keys of the periods on the sheet Periods.
        self.listed = records.keys("period") if records else set()
        self._titles = _telling_titles(findings)

    def find(self, claimants: list[Verdict]) -> None:
        """Give each table the first of its titles that has a reason to be a period. The surest reason comes first."""
        reasons: list[Callable[[str], bool]] = [self._is_listed, words.is_dated, words.is_time]
        # 'Scenario A 2027' and 'Scenario B 2027' are no two periods.
        parts = {title for verdict in claimants for title in self._titles[verdict] if words.is_part(title)}
        dates = Counter(map(_numbers_in, parts))
        alternatives = {title for title in parts if dates[_numbers_in(title)] > 1 and not self._is_listed(title)}
        for verdict in claimants:
            if verdict.has_periods or verdict.period:
                continue
            titles = (title for reason in reasons for title in self._titles[verdict] if reason(title))
            if (title := next(titles, None)) and not words.is_summary(title) and title not in alternatives:
                self._give(verdict, title)

    def _is_listed(self, title: str) -> bool:
        return bool({key_of(title), key_of(words.period_in(title))} & self.listed)

    def _give(self, verdict: Verdict, title: str) -> None:
        """Make a title the table's period. That is also evidence that the table holds flows."""
        table = verdict.table
        name = words.period_in(title) or title
        if isinstance(table, Column) and title in table.titles:
            place = table.ways.records.heading(table.number).place
            verdict.period = Label(name if key_of(name) in self.listed else title, place)
        else:
            verdict.period = Label(name, table.place)
        if verdict.strength in (Strength.SILENT, Strength.HINTED):
            verdict.strength = Strength.HINTED
            verdict.is_untitled = False
            verdict.why = f"{brief(title)} names a period"
        if self._is_listed(title) and verdict.strength > Strength.AGAINST:
            verdict.strength = max(verdict.strength, Strength.DATED)
            verdict.is_named = True

    def own_name(self, verdict: Verdict) -> str:
        """What the table's first telling title says beside 'flows'. It is empty on a sheet that is simply named so."""
        titles = [title for title in self._titles[verdict] if not words.is_amount_heading(title)]
        if titles and titles[0] == verdict.sheet_name and verdict.is_named:
            return words.period_in(titles[0])
        is_heading = verdict.ways and titles[:1] == verdict.table.titles[:1]
        return next(filter(None, titles if is_heading else map(words.period_in, titles)), "")

    def conclude(self, chosen: list[Verdict]) -> bool:
        """Give the winners their final periods. Return False if some are neither periods nor sure to add up."""
        self._forget_a_lone_period(chosen)
        dated = [verdict for verdict in chosen if verdict.period or verdict.has_periods]
        if len(dated) > 1:
            self._drop_summaries([verdict for verdict in chosen if verdict not in dated])
        chosen = [verdict for verdict in chosen if verdict.role == Kind.FLOWS]

        # An unclear table has a name of its own, which may or may not be a period's.
        unclear = [
            verdict
            for verdict in chosen
            if verdict not in dated
            and self.own_name(verdict)
            and not (_is_sole_demand(verdict, chosen) or _are_stated_parts(chosen))
        ]
        if unclear and len(unclear + dated) > 1 and self._follow_the_convention(unclear):
            for verdict in unclear:
                verdict.period = Label(self.own_name(verdict), verdict.table.place)
                verdict.why = "its title is 'Flows' and a period's name"
        elif len(unclear) > 1 or (dated and not all(verdict.is_named for verdict in unclear)):
            return False
        return self._may_add_up(chosen)

    def _drop_summaries(self, undated: list[Verdict]) -> None:
        for verdict in undated:
            if any(map(words.is_summary, self._titles[verdict])):
                verdict.change(Unused.LEFT_OUT, "its title says that it sums up the periods")

    def _forget_a_lone_period(self, chosen: list[Verdict]) -> None:
        """If all tables together name only one period, that is a mere remark.

        It stays if the sheet Periods lists it, or if it is a date that something else bears out.
        """
        if _count_periods(chosen) != 1:
            return
        for verdict in chosen:
            period = verdict.period
            if not period or period.key in self.listed or verdict.is_stated:
                continue
            is_heading = verdict.ways and period.text in verdict.table.titles
            is_borne_out = is_heading or len(chosen) > 1 or self.listed
            if not (words.is_dated(period.text) and is_borne_out):
                verdict.period = None

    def _follow_the_convention(self, unclear: list[Verdict]) -> bool:
        """Whether each of these tables is titled 'Flows' and a name of its own, as the manual names a period."""
        names = {key_of(self.own_name(verdict)) for verdict in unclear}
        titles = (self._titles[verdict][0] for verdict in unclear)
        return len(names) == len(unclear) and all(map(words.follows_the_convention, titles))

    def _may_add_up(self, chosen: list[Verdict]) -> bool:
        """Whether the tables of each period may be added up.

        They may if their sheets are named for flows, unless two of them are charts, or columns of one list. Tables that
        the user has called flows always may.
        """
        groups = defaultdict(list)
        is_static = _count_periods(chosen) == 1 and not self.listed
        for verdict in chosen:
            for key in {None} if is_static else _periods_in(verdict):
                groups[key].append(verdict)
        sums = [group for group in groups.values() if len(group) > 1 and not _are_stated_parts(group)]
        are_named = all(verdict.is_named for group in sums for verdict in group)
        return are_named and all(len({verdict.list_key for verdict in group}) == len(group) for group in sums)


def _numbers_in(title: str) -> tuple[str, ...]:
    """The numbers and the month in a title."""
    return tuple(word for word in words_of(title).split() if words.is_dated(word))


def _are_stated_parts(verdicts: list[Verdict]) -> bool:
    """Whether --table calls them all flows, or --column calls them all amounts of one list."""
    is_one_list = len({verdict.list_key or verdict for verdict in verdicts}) == 1
    return all(verdict.is_stated and (is_one_list or verdict.table.sheet.role) for verdict in verdicts)


def _count_periods(verdicts: list[Verdict]) -> int:
    return len({verdict.period_key for verdict in verdicts} - {None})


def _periods_in(verdict: Verdict) -> set[str | None]:
    if verdict.ways and verdict.has_periods:
        return set(map(key_of, verdict.ways.records.cells(verdict.ways.records.fields["period"])))
    return {verdict.period_key}


def _is_sole_demand(verdict: Verdict, chosen: list[Verdict]) -> bool:
    """Routings need no name for their one column of amounts."""
    return verdict.is_routed and sum(other.list_key == verdict.list_key for other in chosen) == 1


def _telling_titles(findings: Findings) -> dict[Verdict, list[str]]:
    """The titles that could set each table apart, the likeliest first.

    A title that another table on the same sheet has too cannot do that.
    """
    users: dict[tuple[str, str], set[object]] = defaultdict(set)
    for verdict in findings.of(Kind.FLOWS):
        for title in (*verdict.table.titles, *verdict.table.context):
            users[verdict.table.sheet.place, title].add(verdict.ways or verdict.table)
    on_sheet = Counter(verdict.table.sheet.place for verdict in findings.of(Kind.FLOWS))
    telling = {}
    for verdict in findings.verdicts:
        table = verdict.table
        sheet = [verdict.sheet_name] if verdict.sheet_name else []
        unshared = [title for title in (*table.titles, *table.context) if len(users[table.sheet.place, title]) < 2]
        titles_come_first = on_sheet[table.sheet.place] > 1 or (verdict.ways and any(map(words.is_dated, table.titles)))
        telling[verdict] = unshared + sheet if titles_come_first else sheet + unshared
    return telling
