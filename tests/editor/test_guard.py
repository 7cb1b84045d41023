"""Who may ask the server, and what. Each test asks only the server that it has started."""

import socket
from urllib.parse import urlsplit

import psutil
import pytest

from dflp.editor import server
from tests.editor.driving import refused


@pytest.fixture
def client(connect):
    return connect("example")


def status_of(client, address, **headers):
    edit = {"work": client.work, "action": {"do": "place", "period": 0, "department": 1, "place": 2}}
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    page = client.http.get(address, headers=headers)
    return page.status_code, client.http.post(address + "act", json=edit, headers=headers).status_code


def test_it_listens_on_the_loopback_address_alone(client):
    port = urlsplit(client.address).port
    listening = [each.laddr.ip for each in psutil.Process().net_connections() if each.laddr.port == port]
    assert set(listening) == {"127.0.0.1"}


def test_its_own_page_is_let_in_under_both_names(client):
    port = urlsplit(client.address).port
    for host in (f"127.0.0.1:{port}", f"localhost:{port}"):
        headers = {"host": host, "origin": f"http://{host}", "sec_fetch_site": "same-origin"}
        assert status_of(client, client.address, **headers) == (200, 200)
    assert client.view()["can_undo"]


@pytest.mark.parametrize(
    "headers",
    [
        {"host": "example.test:{port}"},
        {"host": "127.0.0.1.example.test:{port}"},
        {"host": "127.0.0.1:1"},
        {"origin": "http://example.test"},
        {"origin": "http://127.0.0.1:1"},
        {"origin": "null"},
        {"sec_fetch_site": "cross-site"},
        {"sec_fetch_site": "same-site"},
    ],
    ids=str,
)
def test_another_name_or_site_is_refused_even_with_the_token(client, headers):
    port = urlsplit(client.address).port
    headers = {name: value.format(port=port) for name, value in headers.items()}
    assert status_of(client, client.address, **headers) == (403, 403)
    assert not client.view()["can_undo"]


def test_a_request_without_this_servers_token_is_refused(client, serve):
    root, token, _ = client.address.rsplit("/", 2)
    for path in ("", f"{token[:-1]}/", f"{token}x/", "%C3%A4/", f"{serve().split('/')[-2]}/"):
        assert status_of(client, f"{root}/{path}") == (403, 403)
    assert not client.view()["can_undo"]


def test_only_the_pages_own_files_are_served_and_they_may_load_nothing_else(client):
    module = client.http.get(client.address + "main.js")
    assert module.headers["content-type"].startswith("text/javascript")
    assert module.headers["content-security-policy"].startswith("default-src 'self';")
    assert client.http.get(client.address + "%2e%2e/server.py").status_code == 404


@pytest.mark.parametrize(
    ("name", "request_", "words"),
    [
        ("act", {"action": {"do": "solve", "seconds": 1, "method": "mine.py:run"}}, "unknown field `method`"),
        ("act", {"action": {"do": "solve", "seconds": "nan"}}, "Expected `float` > 0"),
        ("act", {"action": {"do": "place", "period": 9, "department": 0, "place": 1}}, "no such period"),
        ("act", {"action": {"do": "place", "period": 0, "department": -1, "place": 1}}, "Expected `int` >= 0"),
        ("act", {"action": {"do": "place", "period": 0, "department": 1, "place": 99}}, "the location is 99"),
        ("act", {"action": {"do": "place", "period": 0, "department": 1, "place": [1, 2]}}, "the location must be"),
        ("act", {"action": {"do": "keep", "name": " "}}, "matching regex"),
        ("look", {"selected": 99}, "no such period or department"),
        ("save", {"file": "../plant.xlsx"}, "Invalid enum value"),
    ],
)
def test_a_request_of_another_form_is_refused(client, name, request_, words):
    with refused(words):
        client.ask(name, work=client.work, **request_)


def test_the_page_cannot_name_a_path_to_open(client):
    with refused("Invalid enum value"):
        client.ask("open", template="plant.xlsx")
    with refused("unknown field `data`"):
        client.ask("open", answers={"data": "."})


def test_a_body_past_the_limit_is_refused_whether_or_not_it_says_its_size(client, monkeypatch):
    monkeypatch.setattr(server, "_MOST_BYTES", 100)
    for content in (b" " * 101, iter([b" " * 60] * 2)):
        assert client.http.post(client.address + "open", content=content).status_code == 413


def test_a_port_that_is_taken_is_told(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        outcome = cli("edit", "--port", port, "--no-browser")
    assert (outcome.code, f"port {port} cannot be used" in outcome.err) == (2, True)
