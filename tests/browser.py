"""Opens a page in Chromium, without any network. A test that needs it is skipped where there is none."""

import json
import os
import re
import shutil
import subprocess

import pytest
from pypdf import PdfReader

FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND"),
    *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
)
HELPERS = """
const box = element => element.getBoundingClientRect(), all = selector => [...document.querySelectorAll(selector)];
const outside = (a, b) => a.left < b.left - 1 || a.right > b.right + 1 || a.top < b.top - 1 || a.bottom > b.bottom + 1;
const meet = (a, b) => a.left < b.right - 2 && b.left < a.right - 2 && a.top < b.bottom - 2 && b.top < a.bottom - 2;
"""


def chromium_path():
    return shutil.which("chromium") or shutil.which("google-chrome") or pytest.skip("no Chromium on PATH")


def chromium(page, *flags):
    page = page.resolve()
    command = [chromium_path(), *FLAGS, f"--user-data-dir={page.with_name('profile')}", *flags, page.as_uri()]
    return subprocess.run(command, capture_output=True, text=True, timeout=120).stdout


def measured_in_chromium(page, script):
    """What a script returns on this page. It may use the helpers above."""
    copy = page.with_name("measured.html")
    ending = f"<script>{HELPERS} document.title = JSON.stringify((() => {{{script}}})());</script>"
    copy.write_text(page.read_text(encoding="utf-8") + ending, encoding="utf-8")
    return json.loads(re.search("<title>(.*?)</title>", chromium(copy, "--window-size=1000,900", "--dump-dom"))[1])


def printed_by_chromium(page):
    """The text of each sheet. The paper is US Letter, which is shorter than A4."""
    printed = page.resolve().with_suffix(".pdf")
    chromium(page, "--no-pdf-header-footer", f"--print-to-pdf={printed}")
    return [sheet.extract_text() for sheet in PdfReader(printed).pages]
