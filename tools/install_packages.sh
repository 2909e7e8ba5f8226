#!/bin/sh
# Install those of the named Debian or Ubuntu packages that are missing, and say which.
set -eu

if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed. Needed: $*"
    exit 0
fi
missing=""
for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

echo "Installing with apt-get:$missing"
sudo=""
[ "$(id -u)" = 0 ] || sudo=sudo
# One unreachable third-party source must not stop the install; a missing package still does.
$sudo apt-get -qq update || echo "Some package lists could not be refreshed; trying with the rest."
# shellcheck disable=SC2086
$sudo env DEBIAN_FRONTEND=noninteractive apt-get -qq -y -o Dpkg::Use-Pty=0 \
    --no-install-recommends install $missing >/dev/null
