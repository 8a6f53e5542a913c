#!/bin/bash
# run.sh WORK quick|systemd SHARE: boots the guest, runs SHARE/test.sh as root, and exits with its status:
# 125 if the guest did not finish, 126 if its kernel logged an oops or a warning.
# The guest sees SHARE as its working folder, with SHARE/bin on its PATH. SHARE/pre.sh, if there is
# one, runs before init. A test that makes SHARE/boot-again and reboots is run again, on the same disk.
# Environment: FLAVOUR (amd64), GPU (virtio-gpu-pci | VGA), LIMIT (seconds, 600).
# shellcheck source=scripts/rig/common.sh
. "$(dirname "$0")/common.sh"
case $2 in
quick) init=/usr/local/sbin/rig-run ;;
systemd) init=/lib/systemd/systemd ;;
*) echo "mode must be quick or systemd" >&2; exit 2 ;;
esac
kernel=$WORK/${FLAVOUR:-amd64}
share=$3
cp "$WORK/no-gpio-v2.so" "$share/"
disk=$(mktemp "$WORK/disk.XXXXXX")
trap 'rm -f "$disk"' EXIT
cp --sparse=always "$WORK/root.img" "$disk"

boot() {
    rm -f "$share/boot-again"
    timeout --foreground "${LIMIT:-600}" qemu-system-x86_64 \
        -accel tcg -machine q35 -smp 1 -m 1024 -nodefaults -nic none -display none -no-reboot \
        -device "${GPU:-virtio-gpu-pci},xres=640,yres=480" -serial "file:$share/console" \
        -kernel "$kernel/vmlinuz" -initrd "$kernel/initrd" \
        -append "console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests rig_init=$init" \
        -drive "file=$disk,format=raw,if=virtio,cache=unsafe" \
        -virtfs "local,path=$share,mount_tag=share,security_model=none" </dev/null || true

    cat "$share/output" || true
    if grep -sE 'BUG:|WARNING:|Oops|general protection' "$share/dmesg" >&2; then exit 126; fi
}

boot
while [ -e "$share/boot-again" ]; do boot; done

if [ ! -s "$share/status" ]; then
    echo "the guest did not finish; its console ends:" >&2
    tail -n 30 "$share/console" >&2
    exit 125
fi
exit "$(cat "$share/status")"
