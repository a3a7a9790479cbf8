#!/usr/bin/env bash
# SVG figures need a browser. Installs Chromium where that is possible, and says so where not.
set -euo pipefail
for browser in "${BROWSER_PATH:-}" chromium chromium-browser google-chrome google-chrome-stable; do
    command -v "$browser" >/dev/null && exit 0
done
if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends chromium fonts-liberation
else
    echo "No browser is on the PATH; install Chromium or Chrome if the SVG files turn out missing." >&2
fi
