"""Which period each table of flows is for. A title becomes a period only for a reason."""

from collections import Counter, defaultdict
from collections.abc import Callable

from dflp.files.sheets.cells.labels import Label, key_of
from dflp.files.sheets.roles import words
from dflp.files.sheets.roles.figures import is_metric
from dflp.files.sheets.roles.verdicts import Findings, Role, Strength, Told, Verdict
from dflp.files.sheets.tables.lists import Column
from dflp.problem.errors import brief


class Periods:
    def __init__(self, findings: Findings, told: Told) -> None:
        records = findings.records_of(Role.PERIODS)
        self.listed = set(map(key_of, records.cells(records.fields["period"]))) if records else set()
        self._titles = _telling_titles(findings)
        departments = findings.records_of(Role.DEPARTMENTS)
        fields = departments.fields if departments else {}
        has_today = "today" in fields or findings.of(Role.FLOOR)
        self.must_be_several = (told.has_move_cost or "move cost" in fields) and not has_today

    def find(self, claimants: list[Verdict]) -> None:
        """The sheet Periods lists the title, or it tells a time, or it is one of a series such as 'Run 1', 'Run 2'."""
        series = Counter(map(words.series_of, {title for verdict in claimants for title in self._titles[verdict]}))
        reasons: list[Callable[[str], bool]] = [
            self._is_listed,
            words.is_dated,
            words.is_time,
            lambda title: words.series_of(title) is not None and series[words.series_of(title)] > 1,
        ]
        for verdict in (verdict for verdict in claimants if not verdict.has_periods):
            titles = (title for reason in reasons for title in self._titles[verdict] if reason(title))
            if (title := next(titles, None)) and not words.is_summary(title):
                self._give(verdict, title)

    def _is_listed(self, title: str) -> bool:
        return bool({key_of(title), key_of(words.period_in(title))} & self.listed)

    def _give(self, verdict: Verdict, title: str) -> None:
        table, name = verdict.table, words.period_in(title) or title
        if isinstance(table, Column) and title in table.titles:
            place = table.ways.records.heading(table.number).place
            verdict.period = Label(name if key_of(name) in self.listed else title, place)
        else:
            verdict.period = Label(name, table.place)
        if verdict.strength in (Strength.SILENT, Strength.HINTED):
            verdict.strength, verdict.why, verdict.is_untitled = (
                Strength.HINTED,
                f"{brief(title)} names a period",
                False,
            )
        if self._is_listed(title) and verdict.strength > Strength.AGAINST:
            verdict.strength, verdict.is_named = max(verdict.strength, Strength.DATED), True

    def own_name(self, verdict: Verdict) -> str:
        """What its first telling title says beside 'flows'; nothing on a sheet that is simply named so."""
        titles = [title for title in self._titles[verdict] if not words.is_amount_heading(title)]
        if titles and titles[0] == verdict.sheet_name and verdict.is_named:
            return words.period_in(titles[0])
        is_heading = verdict.ways and titles[:1] == verdict.table.titles[:1]
        return next(filter(None, titles if is_heading else map(words.period_in, titles)), "")

    def settle(self, chosen: list[Verdict]) -> bool:
        """For the tables that won. False if several are left that are neither periods nor sure to add up."""
        if len({verdict.period_key for verdict in chosen} - {None}) == 1:
            for verdict in (verdict for verdict in chosen if not self._is_sure(verdict, len(chosen))):
                verdict.period, verdict.why = (
                    None,
                    verdict.why if verdict.is_named else "nothing else could be the flows",
                )
        dated = [verdict for verdict in chosen if verdict.period or verdict.has_periods]
        for verdict in chosen if len(dated) > 1 else ():
            if verdict not in dated and any(map(words.is_summary, self._titles[verdict])):
                verdict.change(Role.LEFT_OUT, "its title says that it sums up the periods")
        lists = Counter(id(verdict.ways.routes) for verdict in chosen if verdict.ways)
        unclear = [
            verdict
            for verdict in chosen
            if verdict.role == Role.FLOWS and verdict not in dated and self.own_name(verdict)
            if not (verdict.ways and verdict.is_routed and lists[id(verdict.ways.routes)] == 1)
        ]
        if unclear and len(unclear + dated) > 1 and (why := self._reason_for_periods(unclear)):
            for verdict in unclear:
                verdict.period, verdict.why = Label(self.own_name(verdict), verdict.table.place), why
        elif len(unclear) > 1 or (dated and not all(verdict.is_named for verdict in unclear)):
            return False
        return self._add_up([verdict for verdict in chosen if verdict.role == Role.FLOWS])

    def _is_sure(self, verdict: Verdict, tables: int) -> bool:
        """Where the tables name only one period between them, it may be a mere remark."""
        if verdict.period is None or verdict.period.key in self.listed:
            return True
        is_heading = verdict.ways and verdict.period.text in verdict.table.titles
        return words.is_dated(verdict.period.text) and bool(is_heading or tables > 1 or self.listed)

    def _reason_for_periods(self, unclear: list[Verdict]) -> str | None:
        titles = [self._titles[verdict][0] for verdict in unclear]
        if len({key_of(self.own_name(verdict)) for verdict in unclear}) < len(unclear):
            return None
        if all(map(words.follows_the_convention, titles)):
            return "its title is 'Flows' and a period's name"
        is_other = any(verdict.strength < Strength.SILENT or is_metric(verdict.measure) for verdict in unclear)
        if self.must_be_several and not is_other and not any(map(words.is_part, titles)):
            return "a move cost is given without a layout for today, so there must be several periods"
        return None

    def _add_up(self, chosen: list[Verdict]) -> bool:
        """Tables for the same period add up if their sheets are named so, and no two are charts or in one list."""
        groups = defaultdict(list)
        is_static = len({v.period_key for v in chosen} - {None}) == 1 and not self.listed
        for verdict in chosen:
            records = verdict.ways.records if verdict.ways and verdict.has_periods else None
            own = set(map(key_of, records.cells(records.fields["period"]))) if records else {verdict.period_key}
            for key in {None} if is_static else own:
                groups[key].append(verdict)
        return all(
            len({id(v.ways.routes) if v.ways else "chart" for v in group}) == len(group)
            and all(v.is_named for v in group)
            for group in groups.values()
            if len(group) > 1
        )


def _telling_titles(findings: Findings) -> dict[Verdict, list[str]]:
    """Those that could set each table apart, the likeliest first. What its neighbours have too cannot."""
    claimants = findings.of(Role.FLOWS)
    on_sheet = Counter(verdict.table.sheet.place for verdict in claimants)
    own = {
        verdict: list(dict.fromkeys([*verdict.table.titles, *verdict.table.context])) for verdict in findings.verdicts
    }
    uses = Counter((verdict.table.sheet.place, title) for verdict in claimants for title in own[verdict])
    lists = {(verdict.ways, title) for verdict in claimants for title in own[verdict] if verdict.ways}
    spread = Counter((ways.records.sheet.place, title) for ways, title in lists)
    telling = {}
    for verdict, titles in own.items():
        place, sheet = verdict.table.sheet.place, [verdict.sheet_name] * bool(verdict.sheet_name)
        titles = [title for title in titles if uses[place, title] < 2 or (verdict.ways and spread[place, title] < 2)]
        is_first = on_sheet[place] > 1 or (verdict.ways and any(map(words.is_dated, verdict.table.titles)))
        telling[verdict] = titles + sheet if is_first else sheet + titles
    return telling
