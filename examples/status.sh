#!/bin/sh
# A status screen on any panel: status.sh [FOLDER]
set -eu
folder=${1:-${MONOFB_ROOT:-/dev/shm/monofb}/${MONOFB_DISPLAY:-lcd0}}
while true; do
    printf '%s\nload %s\n' "$(uname -n)" "$(cut -d' ' -f1 /proc/loadavg)" >"$folder/text"
    sleep 2
done
