"""Reads anyone's plan: JSON with `layouts`, a QAPLIB solution, or a workbook or CSV file that dflp wrote."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from dflp.files.kinds import FILING
from dflp.files.raw.text import check_format, decode, parse_json, read_bytes
from dflp.files.result_json import FORMAT
from dflp.files.sheets.cells.labels import heading_of
from dflp.files.sheets.cells.sources import Loader, Source
from dflp.files.sheets.cells.workbook import is_workbook
from dflp.files.sheets.schema.strict import check_stated_format
from dflp.problem.errors import InputError, located
from dflp.problem.kinds import EitherInstance


def read_plan(path: Path, instance: EitherInstance, say: Callable[[str], None] = lambda _: None) -> Any:
    """The layouts in a file. They are not yet checked against the rules."""
    with located(path):
        content = read_bytes(path)
        text = "" if is_workbook(content) else decode(content)[0].lstrip()
        if text.startswith(("{", "[")) or path.suffix.lower() == ".json":
            document = parse_json(text)
            check_format(document, FORMAT)
            if "layouts" not in document:
                raise InputError("the key 'layouts' is missing")
            return document["layouts"]
        if text[:1].isdigit() and not any(map(str.isalpha, re.sub("[0-9][eE]", "", text))):
            return FILING.of(instance).plan_from_numbers(text, instance, say)
        sheets = Loader(say=say).load(Source(path), content)
        by_name = {heading_of(sheet.name): sheet for sheet in sheets}
        check_stated_format(sheets)
        sheet = by_name.get("layouts", sheets[0])
        return FILING.of(instance).plan_from_sheet(sheet, instance)
