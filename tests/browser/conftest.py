"""A real browser, and pages that note whatever they fetch or complain of."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from pictures import browser_path
from playwright.sync_api import Browser, Page, sync_playwright

ROOT = Path(__file__).resolve().parents[2]


@dataclass
class Visit:
    page: Page
    fetched: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


Opener = Callable[[Path, int], Visit]


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=browser_path(), args=["--disable-gpu"])


@pytest.fixture
def visit(browser: Browser) -> Iterator[Opener]:
    """Opens a file, offline, in a window of a given width."""
    context = browser.new_context(offline=True)

    def open_file(path: Path, width: int) -> Visit:
        seen = Visit(context.new_page())

        def is_own(url: str) -> bool:
            return url == path.as_uri() or url.startswith(("data:", "blob:"))

        seen.page.on("request", lambda request: None if is_own(request.url) else seen.fetched.append(request.url))
        seen.page.on("console", lambda message: seen.errors.append(message.text) if message.type == "error" else None)
        seen.page.on("pageerror", lambda error: seen.errors.append(str(error)))
        seen.page.set_viewport_size({"width": width, "height": 900})
        seen.page.goto(path.as_uri())
        return seen

    yield open_file
    context.close()
