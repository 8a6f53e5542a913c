#!/bin/bash
# run-pi3.sh WORK SHARE: boots QEMU's Raspberry Pi 3, whose GPIO driver is the Pi's own, and runs
# SHARE/test.sh as root under busybox. The guest works in a copy of SHARE, with its bin on the PATH.
# SHARE/pins gets each write to the registers that set and clear GPIO0 to 31, as "set MASK" or
# "clear MASK" in hex. The emulator keeps their order, not their time. /dev/gpiomem works under
# LD_PRELOAD=/lib/gpiomem.so, for a dynamic 32-bit program.
# shellcheck source=scripts/rig/common.sh
. "$(dirname "$0")/common.sh"
share=$(cd "${2:?usage: $0 WORK SHARE}" && pwd)
tree=$WORK/pi3/tree
scratch=$(mktemp -d "$WORK/pi3.XXXXXX")
trap 'rm -rf "$scratch"' EXIT

root=$scratch/root
mkdir -p "$root/lib/arm-linux-gnueabihf"
cp -L /usr/arm-linux-gnueabihf/lib/ld-linux-armhf.so.3 "$root/lib/"
cp -L /usr/arm-linux-gnueabihf/lib/{libc.so.6,libm.so.6,libgcc_s.so.1} "$root/lib/arm-linux-gnueabihf/"
arm-linux-gnueabihf-gcc -O2 -Wall -shared -fPIC -o "$root/lib/gpiomem.so" "$HERE/gpiomem.c"
make_initrd "$root" "$tree/bin/busybox" "$share" 'mknod /dev/gpiomem c 1 1'

run_board "$share/console" qemu-system-aarch64 -machine raspi3b -display none \
    -serial null -serial "file:$share/console" -kernel "$tree"/boot/vmlinuz-* -initrd "$root.initrd" \
    -dtb "$tree"/usr/lib/linux-image-*/broadcom/bcm2837-rpi-3-b.dtb \
    -append "console=ttyS1 loglevel=1 mitigations=off iomem=relaxed" \
    -trace memory_region_ops_write -D "$scratch/trace"

# GPSET0 and GPCLR0 (BCM2835 ARM Peripherals, section 6.1).
sed -nE '/bcm2835_gpio/ {
    s/.* addr 0x[0-9a-f]*20001c value 0x([0-9a-f]+) .*/set \1/p
    s/.* addr 0x[0-9a-f]*200028 value 0x([0-9a-f]+) .*/clear \1/p
}' "$scratch/trace" >"$share/pins"
