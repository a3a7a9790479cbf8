//! SVG files, drawn by plotly.js in a headless browser: one launch for all figures, offline.

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::{Duration, Instant},
};

use crate::{
    Figure,
    html::{plotly_script, script_json},
};

const BROWSERS: [&str; 12] = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "microsoft-edge",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
    r"C:\Program Files\Microsoft\Edge\Application\msedge.exe",
];
const PATIENCE: Duration = Duration::from_secs(120);
const SHOWN_LINES: usize = 3;
const SHOWN_CHARACTERS: usize = 300;

/// The browser in `BROWSER_PATH`, or else the first that is installed.
pub fn find_browser() -> Option<PathBuf> {
    if let Some(chosen) = std::env::var_os("BROWSER_PATH") {
        return Some(PathBuf::from(chosen)).filter(|path| path.is_file());
    }
    let folders: Vec<PathBuf> = std::env::split_paths(&std::env::var_os("PATH")?).collect();
    BROWSERS
        .iter()
        .flat_map(|name| folders.iter().map(move |folder| folder.join(name)))
        .find(|path| path.is_file())
}

/// One SVG for each figure, or what to tell the user.
///
/// The browser works below `scratch`, since a confined one, such as Ubuntu's, has a temporary folder of its own.
pub fn render_svgs(figures: &[&Figure], scratch: &Path) -> Result<Vec<String>, String> {
    const REMEDY: &str = "install Chromium or Chrome (or set BROWSER_PATH) and run `cloudpoint analyze`; report.html shows all figures meanwhile";
    const CONFINED: &str =
        "a browser from Snap or Flatpak needs the results within your home folder; or else";
    draw(figures, scratch).map_err(|error| match find_browser() {
        None => format!("no SVG files were written, because no browser was found: {REMEDY}"),
        Some(_) => {
            format!("no SVG files were written, because the browser failed ({error}): {CONFINED} {REMEDY}")
        }
    })
}

pub(crate) fn draw(figures: &[&Figure], scratch: &Path) -> std::io::Result<Vec<String>> {
    if figures.is_empty() {
        return Ok(Vec::new());
    }
    let missing =
        || std::io::Error::other("no browser was found; install Chromium or Chrome, or set BROWSER_PATH");
    let svgs = run_browser(find_browser().ok_or_else(missing)?, figures, scratch)?;
    Ok(svgs.iter().zip(figures).map(|(svg, figure)| format!("{}\n{svg}\n", figure.signature())).collect())
}

/// The end of what the browser printed. It complains of a missing D-Bus even when it succeeds.
fn last_words(log: &[u8]) -> String {
    let log = String::from_utf8_lossy(log);
    let lines: Vec<&str> =
        log.lines().map(str::trim).filter(|line| !line.is_empty() && !line.contains("dbus")).collect();
    let last = &lines[lines.len().saturating_sub(SHOWN_LINES)..];
    last.iter().map(|line| format!("; {}", line.chars().take(SHOWN_CHARACTERS).collect::<String>())).collect()
}

fn run_browser(browser: PathBuf, figures: &[&Figure], scratch: &Path) -> std::io::Result<Vec<String>> {
    let folder = tempfile::Builder::new().prefix("browser-").tempdir_in(std::path::absolute(scratch)?)?;
    let log = folder.path().join("browser.log");
    let (page, dump) = (folder.path().join("figures.html"), folder.path().join("dump.html"));
    let specifications: Vec<String> = figures.iter().map(|figure| script_json(figure)).collect();
    // plotly draws random ids; a fixed sequence makes the files reproducible.
    let script = format!(
        "(async () => {{ const images = [];
         for (const figure of [{}]) {{
             let state = 1; Math.random = () => (state = state * 48271 % 2147483647) / 2147483647;
             images.push(await Plotly.toImage(figure, {{format: 'svg', imageDataOnly: true, width: null, height: null}}));
         }}
         document.documentElement.textContent = 'BEGIN' + JSON.stringify(images) + 'END'; }})();",
        specifications.join(",")
    );
    fs::write(
        &page,
        format!("<!DOCTYPE html><meta charset=\"utf-8\">{}<body><script>{script}</script>", plotly_script()),
    )?;

    let mut command = Command::new(browser);
    command.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    command.args(["--host-resolver-rules=MAP * ~NOTFOUND", "--virtual-time-budget=60000", "--dump-dom"]);
    command.arg(format!("--user-data-dir={}", folder.path().join("profile").display()));
    // Chromium will not start as root with its sandbox. A new folder's owner is the current user.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&folder.path().metadata()?) == 0 {
        command.arg("--no-sandbox");
    }
    let mut child = command
        .arg(&page)
        .stdin(Stdio::null())
        .stdout(fs::File::create(&dump)?)
        .stderr(fs::File::create(&log)?)
        .spawn()?;
    let began = Instant::now();
    while child.try_wait()?.is_none() {
        if began.elapsed() > PATIENCE {
            child.kill()?;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    let text = fs::read_to_string(&dump)?
        .replace("&lt;", "<")
        .replace("&gt;", ">")
        .replace("&nbsp;", "\u{a0}")
        .replace("&amp;", "&");
    let json =
        text.split_once("BEGIN").and_then(|(_, rest)| rest.rsplit_once("END")).map_or("[]", |(json, _)| json);
    let svgs: Vec<String> = serde_json::from_str(json).unwrap_or_default();
    if svgs.len() == figures.len() {
        return Ok(svgs);
    }
    let outcome = match child.wait()? {
        _ if began.elapsed() > PATIENCE => format!("it was stopped after {} s", PATIENCE.as_secs()),
        status if status.success() => "it drew nothing".to_owned(),
        status => status.to_string(),
    };
    Err(std::io::Error::other(outcome + &last_words(&fs::read(&log)?)))
}
