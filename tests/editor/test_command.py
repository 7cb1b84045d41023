import signal
import socket
import threading

import httpx
import pytest

from dflp.cli import editing
from dflp.editor.server import Server
from tests.editor.driving import Client
from tests.support import wait_until


def test_without_the_extra_it_says_what_to_install(cli, monkeypatch):
    monkeypatch.setattr(editing, "find_spec", lambda name: name != "uvicorn")
    outcome = cli("edit", "example")
    assert (outcome.code, "needs uvicorn" in outcome.err, 'pip install ".[edit]"' in outcome.err) == (2, True, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.xlsx"], "missing.xlsx: there is no such file"),
        (["broken.json"], "broken.json: line 1"),
        (["example", "missing.json"], "missing.json: cannot be read"),
        (["--floor", "2x2"], "need an INSTANCE"),
    ],
)
def test_what_the_page_cannot_ask_about_ends_the_command(cli, write, arguments, words):
    write("broken.json", "{")
    outcome = cli("edit", *arguments, "--no-browser")
    assert (outcome.code, outcome.out, words in outcome.err) == (2, "", True)


def test_it_opens_the_address_that_it_prints(cli, monkeypatch):
    opened = []
    is_opened = threading.Event()
    monkeypatch.setattr("webbrowser.open", lambda address: (opened.append(address), is_opened.set()))
    monkeypatch.setattr(Server, "run", lambda _: is_opened.wait(120))
    assert cli("edit").out.split() == opened


@pytest.mark.thorough
def test_it_takes_the_port_and_the_options_for_reading(command, write):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    _, address = command(write("chart.csv", "From/To,A,B\nA,,3\nB,,\n"), "--floor", "2x2", "--port", port)
    assert address.startswith(f"http://127.0.0.1:{port}/")
    with httpx.Client(trust_env=False, timeout=120) as http:
        assert len(Client(http, address).view()["cells"]) == 4


@pytest.mark.thorough
def test_ctrl_c_keeps_the_best_plan_of_a_running_solve(command):
    name = "gen-dense-n40-t3-s1"
    with httpx.Client(trust_env=False, timeout=120) as http:
        process, address = command(name)
        client = Client(http, address)
        first = client.do("solve", seconds=600)["cost"]
        wait_until(lambda: client.view()["cost"] < first, 240)
        shown = client.view()["cost"]
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
        assert Client(http, command(name)[1]).view()["cost"] <= shown
