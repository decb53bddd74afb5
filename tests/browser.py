"""Driving the app in Chromium."""

import os
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

RUN = Path(__file__).parent.parent / "run.py"


def find_chromium():
    names = [os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


@contextmanager
def served(command=(sys.executable, RUN), **options):
    """The address of a running app."""
    arguments = [*command, "ui", "--port", "0", "--no-browser"]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True, **options) as server:
        try:
            line = next(line for line in server.stderr if "Breakeven is at" in line)
            threading.Thread(target=_pass_on, args=[server.stderr], daemon=True).start()
            yield line.split()[3].rstrip(".")
        finally:
            server.kill()


def _pass_on(stream):
    """So that a failing test shows it, and so that the pipe never fills."""
    with suppress(ValueError):  # it is closed when the server ends
        sys.stderr.writelines(stream)


class Visitor:
    """A browser session of its own, which notes script errors and outside requests."""

    def __init__(self, browser, address, width=1440, height=1000):
        self.page = browser.new_context(viewport={"width": width, "height": height}).new_page()
        self.page.set_default_timeout(60_000)
        self.faults = []
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.route(lambda url: not url.startswith(address), self._block)
        self.page.goto(address)
        self.tile("price").wait_for()

    def _block(self, route):
        self.faults.append(route.request.url)
        route.abort()

    def tile(self, name):
        return self.page.locator(f".tile.{name} .figure")

    def row(self, first_cell):
        cell = self.page.get_by_role("cell", name=first_cell, exact=True)
        return self.page.locator("tr").filter(has=cell).first

    def open(self, tab):
        self.page.get_by_role("tab", name=tab).click()

    def press(self, label):
        self.page.get_by_role("button", name=label).first.click()

    def type(self, label, text):
        field = self.page.get_by_label(label, exact=True).first
        field.fill(str(text))
        field.press("Enter")

    def choose(self, label, option):
        self.page.locator(".v-select").filter(has=self.page.get_by_text(label, exact=True)).click()
        self.page.get_by_role("option", name=option, exact=True).click()

    def drop(self, path):
        zone = self.page.locator(".solara-file-drop")
        zone.hover()
        box, session = zone.bounding_box(), self.page.context.new_cdp_session(self.page)
        data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
        for kind in ("dragEnter", "dragOver", "drop"):
            event = {"type": kind, "x": box["x"] + 20, "y": box["y"] + 20, "data": data}
            session.send("Input.dispatchDragEvent", event)

    def download(self, label):
        with self.page.expect_download() as download:
            self.page.locator(".lab").get_by_role("button", name=label).click()
        return Path(download.value.path()).read_bytes()
