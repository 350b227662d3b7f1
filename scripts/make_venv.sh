#!/bin/sh
# Create a virtual environment with pip, without root, also where Debian left out python3-venv.
set -eu
python=$1
venv=$2

"$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || {
    echo "Python 3.11 or later is needed. Name one with: make PYTHON=/path/to/python3.11" >&2
    exit 1
}

if "$python" -c 'import ensurepip' 2>/dev/null; then
    exec "$python" -m venv --clear "$venv"
fi

echo "This Python has no ensurepip; unpacking Debian's pip into $venv instead."
"$python" -m venv --clear --without-pip "$venv"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$scratch/lists/partial" "$scratch/cache"
# Package lists of our own, because a new machine has none and updating the system's takes root.
private_apt() {
    apt-get -qq -o Dir::State::Lists="$scratch/lists" -o Dir::Cache="$scratch/cache" "$@"
}
(cd "$scratch" && private_apt update && private_apt download python3-pip-whl &&
    dpkg -x python3-pip-whl*.deb .) || {
    echo "Could not get pip. Install it with: sudo apt-get install python3-venv" >&2
    exit 1
}
wheel=$(ls "$scratch"/usr/share/python-wheels/pip-*.whl)
"$venv/bin/python" "$wheel/pip" install --quiet --no-index "$wheel"
