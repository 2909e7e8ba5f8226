#!/bin/sh
# Make or refresh a Python environment: make_env.sh FOLDER [--system-site-packages] REQUIREMENTS...
set -eu

folder=$1
shift
options=""
case $1 in --*) options=$1 && shift ;; esac
python=${SYSTEM_PYTHON:-/usr/bin/python3}
wanted=$({ "$python" --version; cat "$@"; } | cksum)
[ "$(cat "$folder/made-from" 2>/dev/null)" != "$wanted" ] || exit 0

"$(dirname "$0")/install_packages.sh" python3-venv
echo "Installing with pip into $folder: $(grep -hv '^#' "$@" | tr '\n' ' ')"
# shellcheck disable=SC2086
"$python" -m venv --clear $options "$folder"
# Debian's pyproj looks for its data under the environment's prefix.
[ -z "$options" ] || { mkdir -p "$folder/share" && ln -s /usr/share/proj "$folder/share/proj"; }
# shellcheck disable=SC2046
"$folder/bin/python" -m pip install --quiet --disable-pip-version-check $(printf -- '-r %s ' "$@")
echo "$wanted" >"$folder/made-from"
