#!/bin/bash
# run-pi.sh WORK SHARE: boots QEMU's Raspberry Pi 3, whose GPIO driver is the Pi's own, and runs
# SHARE/test.sh as root under busybox. The guest works in a copy of SHARE, with its bin on the PATH.
# SHARE/pins gets each write to the registers that set and clear GPIO0 to 31, as "set MASK" or
# "clear MASK" in hex. The emulator keeps their order, not their time. /dev/gpiomem works under
# LD_PRELOAD=/lib/gpiomem.so. Environment: LIMIT (seconds, 600).
# shellcheck source=scripts/rig/common.sh
. "$(dirname "$0")/common.sh"
share=$(cd "${2:?usage: $0 WORK SHARE}" && pwd)
tree=$WORK/pi/tree
scratch=$(mktemp -d "$WORK/pi.XXXXXX")
trap 'rm -rf "$scratch"' EXIT

root=$scratch/root
mkdir -p "$root"/{bin,lib/arm-linux-gnueabihf,dev,proc,sys,tmp}
cp "$tree/bin/busybox" "$root/bin/"
cp -L /usr/aarch64-linux-gnu/lib/{ld-linux-aarch64.so.1,libc.so.6,libm.so.6,libgcc_s.so.1} "$root/lib/"
cp -L /usr/arm-linux-gnueabihf/lib/ld-linux-armhf.so.3 "$root/lib/"
cp -L /usr/arm-linux-gnueabihf/lib/{libc.so.6,libm.so.6,libgcc_s.so.1} "$root/lib/arm-linux-gnueabihf/"
aarch64-linux-gnu-gcc -O2 -Wall -shared -fPIC -o "$root/lib/gpiomem.so" "$HERE/gpiomem.c"
rm -f "$share/console" "$share/pins"
cp -r "$share" "$root/share"
cat >"$root/init" <<'END'
#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t proc proc /proc
mount -t sysfs sys /sys
mount -t devtmpfs dev /dev
mkdir /dev/shm
mount -t tmpfs shm /dev/shm
mknod /dev/gpiomem c 1 1
cd /share
PATH=/share/bin:/bin sh -eu test.sh
echo "rig: status $?"
sleep 1000
END
chmod +x "$root/init"
(cd "$root" && find . | cpio --quiet -o -H newc) >"$scratch/initrd"

timeout "${LIMIT:-600}" qemu-system-aarch64 -machine raspi3b -display none \
    -serial null -serial "file:$share/console" -kernel "$tree"/boot/vmlinuz-* -initrd "$scratch/initrd" \
    -dtb "$tree"/usr/lib/linux-image-*/broadcom/bcm2837-rpi-3-b.dtb \
    -append "console=ttyS1 loglevel=1 mitigations=off iomem=relaxed" \
    -trace memory_region_ops_write -D "$scratch/trace" </dev/null 2>/dev/null &
emulator=$!

# The emulated board cannot switch itself off.
until grep -qs '^rig: status' "$share/console" || ! kill -0 $emulator 2>/dev/null; do sleep 0.5; done
kill $emulator 2>/dev/null || true
wait || true

# GPSET0 and GPCLR0 (BCM2835 ARM Peripherals, section 6.1).
sed -nE '/bcm2835_gpio/ {
    s/.* addr 0x[0-9a-f]*20001c value 0x([0-9a-f]+) .*/set \1/p
    s/.* addr 0x[0-9a-f]*200028 value 0x([0-9a-f]+) .*/clear \1/p
}' "$scratch/trace" >"$share/pins"
cat "$share/console"
grep -q '^rig: status 0' "$share/console"
