"""Works the editor as a user does, or asks its server as the page does."""

import base64
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support import wait_until

# A first solve compiles, and the machine may be busy. No test waits this long unless it fails.
PATIENCE = 240_000
expect.set_options(timeout=PATIENCE)


class RefusedError(Exception):
    pass


def upload(path):
    return {"name": Path(path).name, "content": base64.b64encode(Path(path).read_bytes()).decode()}


def refused(words):
    return pytest.raises(RefusedError, match=re.escape(words))


class Client:
    def __init__(self, http, address):
        self.http = http
        self.address = address
        self.first = self.ask("start")
        self.work = self.first.get("work")

    def post(self, name, **request):
        response = self.http.post(self.address + name, json=request)
        if response.status_code != 200:
            raise RefusedError(response.json()["error"])
        return response

    def ask(self, name, **request):
        return self.post(name, **request).json()

    def open(self, *paths, **answers):
        opened = self.ask("open", files=list(map(upload, paths)), answers=answers)
        self.work = opened.get("work", self.work)
        return opened

    def view(self, period=0, selected=None):
        return self.ask("look", work=self.work, period=period, selected=selected)

    def do(self, verb, **action):
        self.ask("act", work=self.work, action={"do": verb, **action})
        return self.view(action.get("period", 0))

    def areas(self, department):
        """Its area in each period, or None."""
        views = map(self.view, range(len(self.view()["periods"])))
        found = ({place["department"]: place["area"] for place in view["places"]} for view in views)
        return [areas.get(department) for areas in found]

    def solve(self, seconds):
        self.do("solve", seconds=seconds)
        wait_until(lambda: not self.ask("progress", work=self.work)["is_running"])
        return self.view()

    def solve_until(self, condition):
        self.do("solve", seconds=600)
        wait_until(lambda: condition(self.view()), 240)
        return self.do("stop")

    def save(self, file):
        Path(file).write_bytes(self.post("save", work=self.work, file=file).content)
        return file


class Editor:
    def __init__(self, page):
        self.page = page
        self.troubles = []
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: self.troubles.append(str(error)))
        page.on("console", self._note_message)
        page.on("request", self._note_request)
        page.on("dialog", lambda dialog: dialog.accept())

    def _note_message(self, message):
        """A request that the server refuses is told on the page, and is no trouble."""
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            self.troubles.append(message.text)

    def _note_request(self, request):
        if not request.url.removeprefix("blob:").startswith("http://127.0.0.1:"):
            self.troubles.append(request.url)

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def go(self, address):
        self.page.goto(address)
        self.ready()

    def ready(self):
        self[".place"].first.wait_for()
        self.settle()

    def settle(self):
        self["body[aria-busy=false]"].wait_for()

    def click(self, words):
        self.page.get_by_role("button", name=words, exact=True).click()
        self.settle()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.settle()

    def period(self, number):
        self["#periods button"].nth(number).click()
        self.settle()

    def select(self, name):
        self["#department"].select_option(label=name)
        self.settle()
        self["#floor"].focus()

    def place(self, name):
        return self["#drawing .place"].filter(has=self.page.locator(f"title:text-is('{name}')"))

    def centre(self, shape):
        box = shape.evaluate("shape => (shape.querySelector('rect') ?? shape).getBoundingClientRect().toJSON()")
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def pixel(self, x, y, size):
        """The pixel of a point on a floor of this size."""
        box = self["#drawing .outline"].evaluate("outline => outline.getBoundingClientRect().toJSON()")
        return box["left"] + box["width"] * x / size[0], box["bottom"] - box["height"] * y / size[1]

    def drag(self, start, end):
        mouse = self.page.mouse
        mouse.move(*start)
        mouse.down()
        mouse.move(*end, steps=4)
        mouse.up()
        self.settle()

    @property
    def cost(self):
        return float(self["#figures"].get_attribute("data-cost"))

    def figure(self, key):
        """A figure as it is shown."""
        return int(re.sub(r"[^\d-]", "", self[f"#figures [data-figure={key}]"].inner_text().replace("−", "-")))

    @property
    def rectangle(self):
        return [float(self[f"#{name}"].input_value()) for name in ("x", "y", "width", "length")]

    def type_rectangle(self, rectangle):
        for name, figure in zip(("x", "y", "width", "length"), rectangle, strict=True):
            self[f"#{name}"].fill(str(figure))
        self.click("Apply")

    def solve_until_legal_and_below(self, cost):
        self["#seconds"].fill("600")
        self.click("Solve around the pins")
        expect(self["#fault-count"]).to_have_text("It keeps every rule")
        wait_until(lambda: self.cost < cost, 240)

    def save(self, *labels):
        self.click("Save…")
        saved = []
        for label in labels:
            with self.page.expect_download() as download:
                self.click(label)
            download.value.save_as(download.value.suggested_filename)
            saved.append(download.value.suggested_filename)
        self.click("Close")
        return saved
