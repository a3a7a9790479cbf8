"""Static pictures of plotly figures, for viewers that run no scripts."""

import os
import shutil
from urllib.parse import unquote

from playwright.sync_api import sync_playwright
from plotly.offline import get_plotlyjs

BROWSERS = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"]
DRAW = "plot => Plotly.toImage(plot, {format: 'svg', width: plot.layout.width ?? 800, height: plot.layout.height ?? 520})"


def browser_path() -> str:
    path = os.environ.get("BROWSER_PATH") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if not path:
        raise FileNotFoundError("this needs Chromium or Chrome, on the PATH or in BROWSER_PATH")
    return path


def picture(plot: dict[str, object]) -> str:
    """As SVG."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser_path(), args=["--disable-gpu"]).new_page(offline=True)
        page.add_script_tag(content=get_plotlyjs())
        return unquote(page.evaluate(DRAW, plot).partition(",")[2])
