"""`just notebook`, used as the first notebook tells a newcomer to."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import time
import urllib.error
import urllib.request
from collections.abc import Iterator
from pathlib import Path

import pytest
from conftest import ROOT
from playwright.sync_api import Browser, Page, expect

PATIENCE_MS = 600_000


@pytest.fixture
def address(tmp_path: Path) -> Iterator[str]:
    """Of a copy of the first notebook without its outputs, in a JupyterLab of our own."""
    copy, token = ROOT / "notebooks" / "Untitled-test.ipynb", secrets.token_hex()
    shutil.copy(ROOT / "notebooks" / "1-cloud-point.ipynb", copy)
    subprocess.run([ROOT / ".tools/venv/bin/jupyter-nbconvert", "--clear-output", copy], check=True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", "--ServerApp.port_retries=0"]
    # Every cell stays in the page, and JupyterLab looks for no news.
    (tmp_path / "@jupyterlab/notebook-extension").mkdir(parents=True)
    (tmp_path / "@jupyterlab/notebook-extension/tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    options += ["--LabApp.news_url=None", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    settings = {"JUPYTER_TOKEN": token, "JUPYTERLAB_SETTINGS_DIR": str(tmp_path), "JUPYTERLAB_WORKSPACES_DIR": str(tmp_path)}
    lab = subprocess.Popen(["just", "notebook", *options], cwd=ROOT, env=os.environ | settings, start_new_session=True)
    try:
        while not answers(f"http://127.0.0.1:{port}/api"):
            assert lab.poll() is None, "JupyterLab did not start"
            time.sleep(1)
        yield f"http://127.0.0.1:{port}/lab/tree/notebooks/{copy.name}?token={token}"
    finally:
        os.killpg(lab.pid, signal.SIGTERM)
        lab.wait()
        copy.unlink()


def answers(url: str) -> bool:
    try:
        return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url).status == 200
    except urllib.error.URLError:
        return False


def set_temperature(page: Page, temperature: float) -> None:
    page.locator(".cm-line", has_text="let temperature").click(click_count=3)
    page.keyboard.insert_text(f"let temperature: f64 = {temperature};\n")


def run_all_cells(page: Page) -> None:
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    running = page.locator(".jp-InputPrompt", has_text="*")
    expect(running.first).to_be_attached()
    expect(running).to_have_count(0, timeout=PATIENCE_MS)


def run_all(page: Page) -> str:
    """Returns what the notebook then says of the cloud point."""
    run_all_cells(page)
    expect(page.locator(".jp-OutputArea .js-plotly-plot:has(.scatterlayer path)")).to_have_count(5, timeout=60_000)
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").all_inner_texts() == []
    return page.locator(".jp-OutputArea-output", has_text="in one line").inner_text()


def test_the_first_notebook_runs_and_runs_again_at_another_temperature(browser: Browser, address: str, tmp_path: Path) -> None:
    page = browser.new_page(viewport={"width": 1300, "height": 1000})
    page.goto(address)
    expect(page.get_by_text("Rust | Idle")).to_be_visible(timeout=PATIENCE_MS)
    assert "in one line: cloud 0.09" in run_all(page)

    set_temperature(page, 0.95)
    assert "in one line: cloud 0.05" in run_all(page)
    expect(page.locator(".js-plotly-plot").nth(3)).to_contain_text("T = 0.95")
    page.locator(".js-plotly-plot").nth(3).scroll_into_view_if_needed()
    page.screenshot(path=tmp_path / "lab.png")

    # Too warm to separate: nothing of the earlier runs may show below the failure.
    set_temperature(page, 1.3)
    run_all_cells(page)
    expect(page.get_by_text("A `?` ended this cell")).to_be_attached()
    expect(page.locator(".js-plotly-plot")).to_have_count(1)
    expect(page.locator(".jp-OutputArea-output", has_text="in one line")).to_have_count(0)
    page.get_by_text("A `?` ended this cell").scroll_into_view_if_needed()
    page.screenshot(path=tmp_path / "failure.png")

    page.get_by_role("link", name="the notebooks' page").click()
    expect(page.get_by_role("heading", name="A Rust notebook of your own")).to_be_visible()
