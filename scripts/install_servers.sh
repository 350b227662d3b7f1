#!/bin/sh
# Install the programs that the tests need and this machine lacks.
set -eu

servers=""
[ -x /usr/lib/rabbitmq/bin/rabbitmq-server ] || command -v rabbitmq-server >/dev/null ||
    servers="$servers rabbitmq-server"
command -v influxd >/dev/null || servers="$servers influxdb"
ls /usr/lib/postgresql/*/bin/initdb >/dev/null 2>&1 || command -v initdb >/dev/null ||
    servers="$servers postgresql"
missing=$servers
command -v openssl >/dev/null || missing="$missing openssl"
command -v docker-compose >/dev/null || missing="$missing docker-compose"
command -v chromium >/dev/null || missing="$missing chromium"
command -v jq >/dev/null || missing="$missing jq"
command -v git >/dev/null || missing="$missing git"
[ -n "$missing" ] || exit 0

explain() {
    echo "The tests need:$missing (InfluxDB in version 1.x). $1" >&2
    echo "On Debian: sudo apt-get install --no-install-recommends$missing" >&2
    exit 1
}

command -v apt-get >/dev/null || explain "There is no apt-get here to install them."
sudo=""
if [ "$(id -u)" -ne 0 ]; then
    { command -v sudo >/dev/null && sudo true; } || explain "Installing them takes root."
    sudo=sudo
fi

echo "Installing with apt-get:$missing"
# Debian would start each server on all interfaces. The tests run their own, on loopback.
policy=/usr/sbin/policy-rc.d
if [ ! -e $policy ]; then
    trap '$sudo rm -f $policy' EXIT
    trap 'exit 1' HUP INT TERM
    printf '#!/bin/sh\nexit 101\n' | $sudo tee $policy >/dev/null
    $sudo chmod +x $policy
fi
$sudo apt-get update -qq || echo "Some package lists could not be updated; trying with the rest."
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing ||
    explain "apt-get could not install them."
if [ -n "$servers" ] && [ -d /run/systemd/system ]; then
    $sudo systemctl disable $servers
fi
