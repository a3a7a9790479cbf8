#!/usr/bin/env bash
# SVG figures need a browser. Installs Chromium where that is possible, and says so where not. With `firefox`, installs that.
set -euo pipefail
browsers=("${BROWSER_PATH:-}" chromium chromium-browser google-chrome google-chrome-stable) package=chromium
lack="No browser is on the PATH; install Chromium or Chrome if the SVG files turn out missing."
if [ "${1:-}" = firefox ]; then
    browsers=(firefox firefox-esr) package=firefox-esr lack="Firefox is not on the PATH; install it."
fi
for browser in "${browsers[@]}"; do
    command -v "$browser" >/dev/null && exit 0
done
if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$package" fonts-liberation
else
    echo "$lack" >&2
fi
