"""Answers the page's requests: it opens plants, hands actions to their works, and makes the files to save."""

import re
import threading
from pathlib import Path
from typing import Any, Literal, NamedTuple

from msgspec import Struct, field

from dflp.data.lookup import by_name
from dflp.editor.actions import Action, Number
from dflp.editor.opening import Answers, Opening
from dflp.editor.store import Store
from dflp.editor.uploads import Upload, on_disk
from dflp.editor.view import comparison, price_view, work_view
from dflp.editor.work import Work, begin_work
from dflp.problem.errors import DflpError, InputError
from dflp.problem.kinds import EitherInstance
from dflp.saving.results import check_result_paths, file_content

# A file's name keeps at most this many characters of the plant's title.
_LONGEST_STEM = 60
_RESUMED = "Your earlier edits of this plant are back. 'Start afresh' returns to the plant as it was opened."


class _Request(Struct, forbid_unknown_fields=True):
    pass


class Start(_Request):
    pass


class Open(_Request):
    """Without files or a template, it is the source that the command named."""

    files: list[Upload] = field(default_factory=list)
    template: Literal["example", "example-hall", "example-aisles"] | None = None
    answers: Answers = field(default_factory=Answers)
    to_review: bool = False  # This shows the tables even if the reader has no question.


class OnWork(_Request):
    work: str


class Act(OnWork):
    action: Action


class Look(OnWork):
    period: Number = 0
    selected: Number | None = None


class Compare(OnWork):
    """None stands for the present draft."""

    period: Number
    names: tuple[str | None, str | None]


class Save(OnWork):
    file: Literal["plant.xlsx", "plant.json", "plan.xlsx", "plan.json", "report.html", "plan.dxf"]


class Download(NamedTuple):
    name: str
    content: bytes | str


class Desk:
    """The page names no path. It gets only the source that the command named, its own uploads, and the templates."""

    def __init__(self, store: Store, named: Opening | None = None, plan: Path | None = None) -> None:
        """A source with a fault raises its error, unless it is a spreadsheet that the page can ask about."""
        self._store = store
        self._named = named
        self._plan = plan
        self._works: dict[str, Work] = {}
        self._lock = threading.Lock()
        self._first: dict[str, Any] = {} if named is None else self._opened(named, plan)

    def start(self, _request: Start) -> dict[str, Any]:
        return self._first | {"recent": self._store.works()}

    def open(self, request: Open) -> dict[str, Any]:
        if request.template:
            return self._begun(by_name(request.template, Path()), request.template, [], None)
        if request.files or self._named is None:
            with on_disk(request.files) as path:
                return self._opened(Opening(str(path)).answered(request.answers), None, request.to_review)
        answer = self._opened(self._named.answered(request.answers), self._plan, request.to_review)
        if "work" in answer:
            self._first = answer
        return answer

    def _opened(self, opening: Opening, plan: Path | None, to_review: bool = False) -> dict[str, Any]:
        """The key of the work, or a question."""
        try:
            instance = opening.read()
        except DflpError as error:
            if opening is self._named and not opening.sheets():
                raise
            return {"question": opening.question(str(error))}
        if to_review:
            return {"question": opening.question(" ".join(opening.notes))}
        begun = self._begun(instance, opening.title, opening.notes, plan or opening.result_file)
        return begun | {"has_tables": opening.has_tables}

    def _begun(self, instance: EitherInstance, title: str, notes: list[str], plan: Path | None) -> dict[str, Any]:
        key = begin_work(self._store, instance, title)
        work = self._work(key, instance)
        if plan is not None:
            work.open_plan(plan)
        work.notes = notes
        return {"work": key, "remark": _RESUMED if work.is_edited else ""}

    def _work(self, key: str, opened: EitherInstance | None = None) -> Work:
        with self._lock:
            if key not in self._works:
                self._works[key] = Work(self._store, key, opened)
            return self._works[key]

    def forget(self, request: OnWork) -> dict[str, Any]:
        with self._lock:
            if request.work in self._works and self._works[request.work].is_solving:
                raise InputError("a solve of that plant is running; stop it first")
            self._works.pop(request.work, None)
            self._store.forget(request.work)
        return {"recent": self._store.works()}

    def act(self, request: Act) -> dict[str, Any]:
        """The answer is only the price, which is ready well before the routes are."""
        work = self._work(request.work)
        work.do(request.action)
        return price_view(work.draft, work.draft_before)

    def look(self, request: Look) -> dict[str, Any]:
        return work_view(self._work(request.work), request.period, request.selected)

    def progress(self, request: OnWork) -> dict[str, Any] | None:
        search = self._work(request.work).search
        return None if search is None else search.state()

    def compare(self, request: Compare) -> dict[str, Any]:
        work = self._work(request.work)
        one, other = (work.draft if name is None else work.alternative(name) for name in request.names)
        return comparison(one, other, request.period)

    def save(self, request: Save) -> Download:
        """The browser saves the file, so the editor itself never writes over one."""
        work = self._work(request.work)
        stem = re.sub(r"\W+", "-", Path(work.title).stem[:_LONGEST_STEM]).strip("-") or "dflp"
        path = Path(f"{stem}-{request.file}")
        draft = work.draft
        check_result_paths([path], draft.instance)
        result = None if request.file.startswith("plant") else work.result_of(draft)
        return Download(path.name, file_content(path, draft.instance, result))

    def close(self) -> None:
        """Stop each solve, which keeps its best plan."""
        for work in list(self._works.values()):
            work.stop_solving()
