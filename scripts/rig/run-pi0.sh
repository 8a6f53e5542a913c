#!/bin/bash
# run-pi0.sh WORK SHARE: boots QEMU's Raspberry Pi Zero, an ARM1176 whose I²C driver is the Pi's own, and runs
# SHARE/test.sh as root under busybox. The guest works in a copy of SHARE, with its bin on the PATH.
# SHARE/i2c.record gets each message that was written to 0x3c on /dev/i2c-1, in the format of lcdrig.c.
# The emulator keeps their order and not their time, so the record puts 50 ms between them.
# shellcheck source=scripts/rig/common.sh
. "$(dirname "$0")/common.sh"
share=$(cd "${2:?usage: $0 WORK SHARE}" && pwd)
tree=$WORK/pi0/tree
qemu=$WORK/pi0/qemu
scratch=$(mktemp -d "$WORK/pi0.XXXXXX")
trap 'rm -rf "$scratch"' EXIT

root=$scratch/root
install -D -t "$root" "$tree"/lib/modules/*/kernel/drivers/i2c/i2c-dev.ko
make_initrd "$root" "$tree/bin/busybox" "$share" 'insmod /i2c-dev.ko'

# The kernel's driver for the power domains crashes on the emulated board.
# The guest's clock counts instructions. By the host's clock, a busy host can make it hang at boot.
# An EEPROM stands in for the panel, since it acknowledges every byte.
run_board "$share/console" env LD_LIBRARY_PATH="$qemu/usr/lib/x86_64-linux-gnu:$qemu/lib/x86_64-linux-gnu" \
    QEMU_MODULE_DIR="$qemu/usr/lib/x86_64-linux-gnu/qemu" \
    "$qemu/usr/bin/qemu-system-arm" -machine raspi0 -icount shift=2,sleep=off -display none \
    -serial "file:$share/console" -kernel "$tree"/boot/vmlinuz-* -initrd "$root.initrd" \
    -dtb "$tree"/usr/lib/linux-image-*/bcm2835-rpi-zero.dtb \
    -append "console=ttyAMA0 loglevel=1 initcall_blacklist=bcm2835_pm_driver_init" \
    -device at24c-eeprom,bus=i2c-bus.1,address=0x3c,rom-size=4096 \
    -trace i2c_event -trace i2c_send -D "$scratch/trace"

# A byte's line ends in "data:0xNN".
awk '/i2c_send/ { bytes = bytes substr($NF, 8) }
    /finish/ && bytes != "" { printf "%.0f i2c tx=%s\n", ++count * 50e6, bytes; bytes = "" }' \
    "$scratch/trace" >"$share/i2c.record"
