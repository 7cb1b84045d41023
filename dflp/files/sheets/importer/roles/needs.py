"""A table that the plant can do without never blocks it. One that it needs is never passed over."""

from itertools import product

from dflp.files.sheets.cells.labels import heading_of, key_of, text_of
from dflp.files.sheets.cells.numbers import is_figure, readings
from dflp.files.sheets.cells.options import as_option
from dflp.files.sheets.importer.roles import words
from dflp.files.sheets.importer.roles.figures import is_metric
from dflp.files.sheets.importer.roles.naming import described
from dflp.files.sheets.importer.roles.verdicts import Findings, Strength, Unused, Verdict
from dflp.files.sheets.importer.tables.chart import Chart
from dflp.files.sheets.importer.tables.lists import Column
from dflp.files.sheets.importer.tables.side_tables import SideTable
from dflp.files.sheets.importer.tables.table import Leftover, Measure, Table
from dflp.files.sheets.importer.tables.unknown_lists import ask_for_meanings
from dflp.files.sheets.schema.declared import FLOOR_MARKS, Kind
from dflp.problem.errors import InputError, brief

# A plant has at most one table for each of these roles.
_SINGLE_ROLES = (Kind.PERIODS, Kind.SETTINGS, Kind.FLOOR, Kind.COORDINATES, Kind.LOCATION_NAMES, Kind.APART, Kind.TODAY)
_NO_DEMAND = (
    "the routings have no demand. Add a column headed 'Demand', or one for each period; "
    "or a sheet Demand with the headings 'Product' and 'Demand'"
)


def drop_unrelated(findings: Findings) -> None:
    """Leave out the side tables that have nothing to do with the flows."""
    used = {verdict.list_key for verdict in findings.of(Kind.FLOWS) + findings.of(Unused.IN_DOUBT)}
    for verdict in findings.verdicts:
        if isinstance(table := verdict.table, SideTable) and (why := _why_unrelated(table, findings, used)):
            verdict.change(Unused.LEFT_OUT, why)


def _why_unrelated(table: SideTable, findings: Findings, used_lists: set[int | None]) -> str | None:
    if table.kind == Kind.ROUTINGS:
        return None if id(table.records) in used_lists else "these routings have no demand that counts"
    is_loose = table.kind == Kind.DEPARTMENTS and not table.is_named
    if is_loose and findings.records_of(Kind.DEPARTMENTS, is_named=True) and not _is_related(table, findings):
        return "it has none of the names in the flows"
    if table.kind != Kind.FLOOR or heading_of(table.sheet.title) == Kind.FLOOR:
        return None
    drawn = {key_of(cell) for row in table.sheet.rows for cell in row if cell}
    if drawn & findings.department_keys.union(FLOOR_MARKS):
        return None
    return "no department and no free cell is drawn on it"


def _is_related(table: Table, findings: Findings) -> bool:
    records = table.records if isinstance(table, SideTable) else None
    return bool(records and records.keys("department") & findings.department_keys)


def ask_for_what_is_needed(findings: Findings) -> None:
    _ask_about_second_sheets(findings)
    _raise_the_faults_of_needed_tables(findings)
    _ask_about_other_names(findings)
    if not (findings.of(Kind.FLOWS) or findings.of(Kind.RATINGS) or findings.questions):
        findings.questions.append(_why_no_flows(findings))
    findings.questions += filter(None, [_negative_flow(verdict, findings) for verdict in findings.of(Kind.FLOWS)])


def _ask_about_second_sheets(findings: Findings) -> None:
    for role in _SINGLE_ROLES:
        if len(found := findings.of(role)) > 1:
            first, second, *_ = found
            option = findings.option_to_ignore(second.table)
            question = f"{second.table.place}: a second table for the {role}, beside {described(first.table)}"
            findings.ask([first, second], f"{question}. Leave one out. For the second, give {option}")


def _ask_about_other_names(findings: Findings) -> None:
    """A chart without labels takes its names from the sheet Departments. Other flows must share some with it."""
    is_labelled = any(
        not isinstance(each.table, Chart) or each.table.matrix.row_labels for each in findings.of(Kind.FLOWS)
    )
    for table in (verdict.table for verdict in findings.of(Kind.DEPARTMENTS) if verdict.is_named):
        has_names = isinstance(table, SideTable) and table.records and "department" in table.records.fields
        if has_names and is_labelled and findings.department_keys and not _is_related(table, findings):
            option = findings.option_to_ignore(table)
            cause = "none of these departments is in the flows. Name them alike, or if the table does not count"
            findings.questions.append(InputError(f"{table.place}: {cause}, give {option}"))


def _negative_flow(verdict: Verdict, findings: Findings) -> InputError | None:
    """A chart with negative figures may well hold ratings."""
    chart = verdict.table
    if not isinstance(chart, Chart) or chart.square:
        return None
    for row, column in product(chart.matrix.rows, chart.matrix.columns):
        cell = chart.sheet.cell(row, column)
        if min(readings(text_of(cell)).values(), default=0) < 0:
            advice = f"For ratings, give {as_option('--ratings', findings.name(verdict))}"
            return chart.sheet.error(row, column, f"{brief(cell)} is negative, and no flow is. {advice}")
    return None


def _raise_the_faults_of_needed_tables(findings: Findings) -> None:
    """Once an option has named the flows, no other table is needed."""
    flows = findings.of(Kind.FLOWS)
    if any(verdict.is_told for verdict in flows):
        return
    for verdict in findings.of(Unused.LEFT_OUT):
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
        # A list that lacks nothing but known headings would have had its claim heard.
        least = Strength.HINTED if table.is_a_list else Strength.TITLED
        return first.strength >= least and (first.role != Kind.RATINGS or not has_sure_flows)
    return any(map(words.is_time, titles)) or words.is_flow_sheet(name) or not has_sure_flows


def _why_no_flows(findings: Findings) -> InputError:
    """The most helpful error for a plant without flows: it names the table that came nearest."""
    unknown = [each.table for each in findings.verdicts if each.is_routed and each.strength == Strength.SILENT]
    if len(unknown) == 1 and isinstance(column := unknown[0], Column):
        cause = "the routings have no demand under a known heading"
        return ask_for_meanings(column.ways.records, {column.number: "demand"}, cause)
    for verdict in findings.verdicts:
        if isinstance(verdict.table, SideTable) and verdict.table.kind == Kind.ROUTINGS:
            return InputError(f"{verdict.table.sheet.place}: {_NO_DEMAND}")
    for verdict in (verdict for verdict in findings.verdicts if isinstance(verdict.table, Measure)):
        option = as_option("--flows", findings.name(verdict))
        return InputError(
            f"no flows found. {described(verdict.table)} is passed over: {verdict.why}. Give {option} if it holds them"
        )
    leftovers = [verdict.table for verdict in findings.verdicts if isinstance(verdict.table, Leftover)]
    faults = [table.fault for table in sorted(leftovers, key=lambda table: not table.is_a_list)]
    expected = "no flows found. Expected a from-to chart, a list with the headings from, to and amount, or routings"
    return next(filter(None, faults), None) or InputError(expected)
