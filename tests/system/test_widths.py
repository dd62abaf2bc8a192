"""No figure is cut or broken, and no link is out of view, on any page at the width of a phone, a tablet or a laptop."""

from contextlib import contextmanager
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import pytest
from django.contrib.auth.models import User
from django.contrib.staticfiles import finders
from playwright.sync_api import sync_playwright

from tests.system.every_screen import german_pages  # noqa: F401  (a fixture)
from tests.system.walk import client_of, linked_pages

WIDTHS = [390, 768, 1280]
MISFITS = Path(__file__).with_name("misfits.js")
FRAME = '<!DOCTYPE html><iframe height="800" style="border: 0; opacity: 0"></iframe>'


@contextmanager
def serving(pages):
    """The pages by their number, with the static files, which the browser may keep."""
    script = client_of(User.objects.get(username="operator"), "en").get("/admin/jsi18n/").text
    texts = {f"/{number}": ("text/html", markup) for number, markup in enumerate(pages.values())}
    texts |= {"/": ("text/html", FRAME), "/admin/jsi18n/": ("text/javascript", script)}

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            kind, content = texts.get(self.path, ("text/plain", ""))
            if self.path.startswith("/static/"):
                file = Path(finders.find(self.path.removeprefix("/static/")))
                kind, content = self.guess_type(file), file.read_text(encoding="utf-8")
            self.send_response(200 if content else 404)
            self.send_header("Content-Type", f"{kind}; charset=utf-8")
            self.send_header("Cache-Control", "max-age=3600")
            self.end_headers()
            self.wfile.write(content.encode())

        def log_message(self, *args):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def misfits(chromium, pages):
    """Each page is loaded once, and then resized."""
    found = []
    with serving(pages) as address, sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=chromium).new_page()
        tab.on("pageerror", lambda error: found.append(error.message))
        tab.goto(address)
        tab.add_script_tag(path=MISFITS)
        for number, name in enumerate(pages):
            by_width = zip(WIDTHS, tab.evaluate(f"misfitsAt('/{number}', {WIDTHS})"), strict=True)
            found += [f"{name} at {width} px: {misfit}" for width, misfits in by_width for misfit in misfits]
    return found


@pytest.mark.long
def test_every_route_and_every_error_page_fits(german_pages, chromium):  # noqa: F811
    """In German, whose words are longer."""
    assert not (found := misfits(chromium, german_pages)), "\n".join(found)


def test_the_demo_fits(demo, chromium):
    """In English, whose dates have hyphens, and with figures of many kinds of action."""
    pages = linked_pages("en")
    assert len(pages) > 80
    assert not (found := misfits(chromium, pages)), "\n".join(found)


def test_the_walk_sees_what_does_not_fit(desk, chromium):
    markup = """<!DOCTYPE html><div id="content">
        <p style="width: 30px; overflow-x: auto">44667.00</p>
        <p style="width: 30px; overflow-wrap: anywhere">100.3026</p>
        <p style="margin-left: 400px"><a href="/">Why</a></p>"""
    always = ["44667.00 is cut", "100.3026 is broken"]
    expected = {
        390: ["the page scrolls sideways", *always, "Why is out of view"],
        768: always,
        1280: always,
    }
    assert misfits(chromium, {"page": markup}) == [
        f"page at {width} px: {misfit}" for width, found in expected.items() for misfit in found
    ]
