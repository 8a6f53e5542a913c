#!/bin/bash
# build-pi.sh WORK: WORK/pi3 and WORK/pi0, with Debian's kernels and busybox for run-pi3.sh and run-pi0.sh.
# shellcheck source=scripts/rig/common.sh
. "$(dirname "$0")/common.sh"
rm -rf "$WORK/pi3" "$WORK/pi0"

# fetch_system BOARD ARCHITECTURE KERNEL_PACKAGE
fetch_system() {
    private_apt "$WORK/$1/apt" -o Dir::State::status=/dev/null -o APT::Architecture="$2" -o APT::Architectures::="$2"
    unpack "$WORK/$1/tree" "$(dependency "$3" '^linux-image-[0-9]')" busybox-static
}
fetch_system pi3 arm64 linux-image-arm64
fetch_system pi0 armel linux-image-rpi

# Debian 12's own QEMU lacks the Pi's I²C, so the Zero has the one from backports.
apt=$WORK/pi0/apt-host
private_apt "$apt"
awk '$3 == "bookworm" { print $1, $2, "bookworm-backports", $4 }' "$apt/sources.list" >"$apt/backports"
cat "$apt/backports" >>"$apt/sources.list"
apt-get -qq "${APT_OPTS[@]}" update
APT_OPTS+=(-t bookworm-backports)
mapfile -t missing < <(apt-get -s "${APT_OPTS[@]}" install --no-install-recommends qemu-system-arm | awk '$1 == "Inst" { print $2 }')
unpack "$WORK/pi0/qemu" qemu-system-arm "${missing[@]}"
