import subprocess
import threading

import httpx
import pytest
from playwright.sync_api import sync_playwright

from dflp.editor.desk import Desk
from dflp.editor.opening import Opening
from dflp.editor.server import Server
from dflp.editor.store import Store
from tests.browser import FLAGS, chromium_path
from tests.editor.driving import Client, Editor
from tests.support import DFLP


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    """No test touches the edits of the user who runs it."""
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def serve(tmp_path):
    """Starts a server in this process, and gives its address."""
    running = []

    def start(source=None, plan=None):
        named = None if source is None else Opening(str(source))
        server = Server(Desk(Store(tmp_path / "edits.sqlite"), named, plan))
        thread = threading.Thread(target=server.run, daemon=True)
        thread.start()
        running.append((server, thread))
        return server.address

    yield start
    for server, _ in running:
        server.stop()
    for _, thread in running:
        thread.join()


@pytest.fixture
def connect(serve):
    """Starts a server, and gives a client that asks it as the page does."""
    with httpx.Client(trust_env=False, timeout=120) as http:
        yield lambda *sources: Client(http, serve(*sources))


@pytest.fixture
def command():
    """Runs 'dflp edit' in a process of its own, and gives that and its address."""
    processes = []

    def start(*arguments, program=DFLP, **options):
        line = [*program, "edit", *map(str, arguments), "--no-browser"]
        processes.append(subprocess.Popen(line, stdout=subprocess.PIPE, text=True, **options))
        return processes[-1], processes[-1].stdout.readline().strip()

    yield start
    for process in processes:
        process.kill()
        process.communicate()


@pytest.fixture(scope="module")
def browser():
    path = chromium_path()
    flags = [flag + ", EXCLUDE 127.0.0.1" * flag.startswith("--host-resolver") for flag in FLAGS]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def editor(browser):
    """A tab. The test fails if the page has an error, or asks for anything but the editor's own server."""
    with browser.new_context(viewport={"width": 1400, "height": 900}) as context:
        tab = Editor(context.new_page())
        yield tab
    assert tab.troubles == []
