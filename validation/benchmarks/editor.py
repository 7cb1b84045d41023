"""How soon the editor prices a drop, and how smoothly it drags. It needs Chromium, and the extra 'test'."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from dflp.data.lookup import read
from dflp.files.raw.atomic import write_file
from dflp.files.raw.text import json_text
from dflp.problem.errors import InputError
from dflp.report.tables import Rows
from dflp.solving.solver import solve

_PLANTS = (
    "gen-dense-n30-t5-s700",
    "gen-dense-n30-t5-fill0.8-rules-s701",
    "gen-dense-n30-t5-fill0.8-aisles3-rules-s702",
    "gen-sparse-n30-t5-fill0.8-aisles3-s703",
    "gen-sparse-n300-t5-s704",
    "gen-sparse-n300-t5-fill0.8-s705",
    "gen-sparse-n300-t5-fill0.7-aisles3-s706",
)
# Each plant gets this many drags, each of this many moves of the pointer.
_DRAGS = 30
_MOVES = 20
# Any legal layout will do, so each solve ends with the first that it finds.
_ANY_PLAN: dict[str, Any] = {"target": 1e15, "time_limit": 600}
_WINDOW = {"width": 1400, "height": 900}
# These keep Chromium from asking any other host.
_FLAGS = ("--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")

# This notes each frame's length, and the time from each drop until the frames with the new price and the new floor.
_STOPWATCH = """() => {
    const times = (window.times = { idle: [], dragging: [], figures: [], drawing: [] });
    let frames = times.idle, dropped = null, awaited = new Set(), last = null;
    const tick = (now) => { if (last) frames?.push(now - last); last = now; requestAnimationFrame(tick); };
    requestAnimationFrame(tick);
    addEventListener("pointerdown", () => { frames = times.dragging; last = performance.now(); }, true);
    addEventListener("pointerup", (event) => { frames = null; dropped = event.timeStamp; }, true);
    addEventListener("pointerup", () => { awaited = new Set(["figures", "drawing"]); }, true);
    for (const id of ["figures", "drawing"]) {
        const note = () => times[id].push(performance.now() - dropped);
        const afterPaint = () => awaited.delete(id) && requestAnimationFrame(() => setTimeout(note));
        new MutationObserver(afterPaint).observe(document.getElementById(id), { childList: true });
    }
}"""
# This gives the middle of each department that is neither pinned nor covered.
_FREE_PLACES = """() => [...document.querySelectorAll("#drawing .place:not(.held) > rect")].flatMap((rect) => {
    const box = rect.getBoundingClientRect(), x = box.x + box.width / 2, y = box.y + box.height / 2;
    return document.elementFromPoint(x, y) === rect ? [[x, y]] : [];
})"""


def editor(_docs: Path) -> Rows:
    from playwright.sync_api import sync_playwright

    if not (path := shutil.which("chromium") or shutil.which("google-chrome")):
        raise InputError("this study needs Chromium on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_FLAGS)
        return [_row(browser, name) for name in _PLANTS]


def _row(browser: Any, name: str) -> dict[str, Any]:
    layouts = _layouts_for(name)
    with TemporaryDirectory() as folder, browser.new_page(viewport=_WINDOW, bypass_csp=True) as page:
        plan = Path(folder, "plan.json")
        write_file(plan, json_text({"layouts": layouts}))
        with _running_editor(name, plan) as address:
            page.goto(address)
            times = _dragged(page)
    idle = np.median(times["idle"])
    return {
        "instance": name,
        "different layouts": len(set(map(str, layouts))),
        "ms to the price": _median_and_longest(times["figures"]),
        "ms to the new floor": _median_and_longest(times["drawing"]),
        "idle frame ms": f"{idle:.1f}",
        "dragging / idle, mean": f"{np.mean(times['dragging']) / idle:.2f}",
        "99th percentile": f"{np.percentile(times['dragging'], 99) / idle:.2f}",
    }


def _layouts_for(name: str) -> list[Any]:
    """Each period is solved on its own. Layouts that differ make the most work for the editor."""
    plant = read(name).replace(initial_layout=None, budget=None)
    return [solve(plant.window(t, t + 1), "hybrid", seed=t, **_ANY_PLAN).layouts[0] for t in range(plant.n_periods)]


def _median_and_longest(times: list[float]) -> str:
    return f"{np.median(times):,.0f} ({max(times):,.0f})"


@contextmanager
def _running_editor(name: str, plan: Path) -> Iterator[str]:
    """Its edits are kept beside the plan, and not among the user's."""
    command = [sys.executable, "-m", "dflp", "edit", name, str(plan), "--no-browser"]
    environment = os.environ | {"XDG_DATA_HOME": str(plan.parent)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            yield next(iter(process.stdout or ())).strip()
        finally:
            process.terminate()


def _dragged(page: Any) -> Any:
    """Each drag takes a department onto another, in the first period. So all periods are priced again."""
    page.wait_for_selector("body[aria-busy=false] .place")
    page.evaluate(_STOPWATCH)
    page.wait_for_function("() => times.idle.length > 60")
    random = np.random.default_rng(0)
    for number in range(1, _DRAGS + 1):
        start, end = random.permutation(page.evaluate(_FREE_PLACES))[:2]
        page.mouse.move(*start)
        page.mouse.down()
        page.mouse.move(*end, steps=_MOVES)
        page.mouse.up()
        page.wait_for_function(f"() => times.drawing.length >= {number}", polling=100)
    return page.evaluate("times")
