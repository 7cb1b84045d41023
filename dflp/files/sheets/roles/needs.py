"""A table that the plant can do without never blocks it. One that it needs is never passed over."""

from dflp.files.sheets.cells.labels import key_of
from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.roles import words
from dflp.files.sheets.roles.figures import is_metric
from dflp.files.sheets.roles.naming import as_option, described
from dflp.files.sheets.roles.verdicts import Findings, Role, Strength, Verdict
from dflp.files.sheets.tables.side_tables import FLOOR_MARKS, SideTable
from dflp.files.sheets.tables.table import Leftover, Measure
from dflp.problem.errors import InputError

# A plant has at most one table for each of these roles.
_SINGLE_ROLES = (Role.DEPARTMENTS, Role.PERIODS, Role.SETTINGS, Role.FLOOR, Role.COORDINATES, Role.APART, Role.TODAY)
_NO_DEMAND = (
    "the routings have no demand. Add a column headed 'Demand', or one for each period; "
    "or a sheet Demand with the headings 'Product' and 'Demand'"
)


def drop_unrelated(findings: Findings) -> None:
    """Leave out the side tables that have nothing to do with the flows."""
    used = {verdict.list_key for verdict in findings.of(Role.FLOWS) + findings.of(Role.IN_DOUBT)}
    for verdict in findings.verdicts:
        if isinstance(table := verdict.table, SideTable) and (why := _why_unrelated(table, findings, used)):
            verdict.change(Role.LEFT_OUT, why)


def _why_unrelated(table: SideTable, findings: Findings, used_lists: set[int | None]) -> str | None:
    if table.kind == Role.ROUTINGS:
        return None if id(table.records) in used_lists else "these routings have no demand that counts"
    has_only_names = table.kind == Role.DEPARTMENTS and table.records and len(table.records.fields) == 1
    if not (has_only_names or table.kind == Role.FLOOR) or not findings.department_keys:
        return None
    if table.records:
        listed = set(map(key_of, table.records.cells(table.records.fields["department"])))
        return None if listed & findings.department_keys else "it has no rules, and none of the names in the flows"
    drawn = {key_of(cell) for row in table.sheet.rows for cell in row if cell}
    if drawn & findings.department_keys.union(FLOOR_MARKS):
        return None
    return "no department and no free cell is drawn on it"


def ask_for_what_is_needed(findings: Findings) -> None:
    _ask_about_second_sheets(findings)
    _raise_the_faults_of_needed_tables(findings)
    if not (findings.of(Role.FLOWS) or findings.of(Role.RATINGS) or findings.questions):
        findings.questions.append(_why_no_flows(findings))


def _ask_about_second_sheets(findings: Findings) -> None:
    for role in _SINGLE_ROLES:
        if len(found := findings.of(role)) > 1:
            first, second, *_ = found
            place = second.table.sheet.place
            findings.ask([first, second], f"{place}: a second sheet for the {role}, beside {first.table.sheet.name!r}")


def _raise_the_faults_of_needed_tables(findings: Findings) -> None:
    """Once an option has named the flows, no other table is needed."""
    flows = findings.of(Role.FLOWS)
    if any(verdict.is_told for verdict in flows):
        return
    for verdict in findings.of(Role.LEFT_OUT):
        table = verdict.table
        if isinstance(table, Leftover) and table.fault and _is_needed(verdict, table, flows):
            findings.questions.append(table.fault)


def _is_needed(verdict: Verdict, table: Leftover, flows: list[Verdict]) -> bool:
    """Whether cells that cannot be read are needed: by their titles, or since the chosen flows may be second best."""
    name = verdict.sheet_name
    has_sure_flows = any(chosen.rank >= Strength.TITLED for chosen in flows)
    if not table.is_damaged:
        has_figures = any(is_figure(cell) for row in table.sheet.rows for cell in row)
        is_period = words.follows_the_convention(name) and words.is_time(name)
        took_distances = any(chosen.is_untitled and is_metric(chosen.measure) for chosen in flows)
        return has_figures and (key_of(name) in ("flow", "flows") or is_period or took_distances)
    titles = [*table.titles, name]
    clues = [clue for clue in map(words.clue_in, titles) if clue and clue != words.SAYS_FROM_TO]
    if clues:
        first = clues[0]
        return first.strength >= Strength.TITLED and (first.role != Role.RATINGS or not has_sure_flows)
    return any(map(words.is_time, titles)) or words.is_flow_sheet(name) or not has_sure_flows


def _why_no_flows(findings: Findings) -> InputError:
    """The most helpful error for a plant without flows: it names the table that came nearest."""
    for verdict in findings.verdicts:
        if isinstance(verdict.table, SideTable) and verdict.table.kind == "routings":
            return InputError(f"{verdict.table.sheet.place}: {_NO_DEMAND}")
    for verdict in (verdict for verdict in findings.verdicts if isinstance(verdict.table, Measure)):
        option = as_option("--flows", findings.name(verdict))
        return InputError(
            f"no flows found. {described(verdict.table)} is passed over: {verdict.why}. Give {option} if it holds them"
        )
    faults = [verdict.table.fault for verdict in findings.verdicts if isinstance(verdict.table, Leftover)]
    expected = "no flows found. Expected a from-to chart, a list with the headings from, to and amount, or routings"
    return next(filter(None, faults), None) or InputError(expected)
