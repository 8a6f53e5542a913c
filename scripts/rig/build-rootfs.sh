#!/bin/bash
# build-rootfs.sh WORK: WORK/root.img, Debian 12 with systemd and udev. Needs root.
# shellcheck source=scripts/rig/common.sh
. "$(dirname "$0")/common.sh"
root=$WORK/rootfs
rm -rf --one-file-system "$root" "$WORK/root.img"
debian_sources | mmdebstrap --quiet --mode=root --variant=essential \
    --include="systemd systemd-sysv libnss-systemd udev dbus kmod gpiod libdrm-tests fbset strace iproute2 procps sudo tzdata" \
    --dpkgopt='path-exclude=/usr/share/doc/*' --dpkgopt='path-exclude=/usr/share/man/*' \
    --dpkgopt='path-exclude=/usr/share/locale/*' bookworm "$root" -

echo rig >"$root/etc/hostname"
: >"$root/etc/resolv.conf"
rm -f "$root/etc/apt/sources.list"
mkdir "$root/share"
cat >"$root/usr/local/sbin/rig-run" <<'END'
#!/bin/sh
# Runs the test and powers off; is PID 1 in quick mode and a service in systemd mode.
export PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/share/bin
cd /share
echo "rig: test starts at uptime $(cut -d' ' -f1 /proc/uptime)" >output
bash -eu test.sh >>output 2>&1 </dev/null
echo $? >status
dmesg >dmesg
sync
echo o >/proc/sysrq-trigger
sleep 60
END
chmod +x "$root/usr/local/sbin/rig-run"
cat >"$root/etc/systemd/system/rig-run.service" <<'END'
[Unit]
After=multi-user.target
[Service]
ExecStart=/usr/local/sbin/rig-run
END
ln -s ../rig-run.service "$root/etc/systemd/system/multi-user.target.wants/"
for unit in serial-getty@ttyS0.service ldconfig.service; do ln -s /dev/null "$root/etc/systemd/system/$unit"; done
mke2fs -q -t ext4 -d "$root" "$WORK/root.img" 1G
rm -rf --one-file-system "$root"
