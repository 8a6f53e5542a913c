#!/bin/bash
# build-kernel.sh WORK [FLAVOUR]: WORK/FLAVOUR/{vmlinuz,initrd} with lcdrig.ko.
# FLAVOUR is amd64 (Linux 6.1, the default) or 6.12-amd64.
# shellcheck source=scripts/rig/common.sh
. "$(dirname "$0")/common.sh"
flavour=${2:-amd64}
out=$WORK/$flavour
tree=$out/tree
headers=$(dependency "linux-headers-$flavour" '^linux-headers-')
release=${headers#linux-headers-}
common=$(dependency "$headers" '-common$')
if [ ! -e "$tree/done-$release" ]; then
    rm -rf "$out"
    unpack "$tree" "linux-image-$release" "$headers" "$common" \
        "$(dependency "$headers" '^linux-kbuild')" busybox-static
    # Debian's Makefile includes the common one by its installed path.
    sed -i "s| /usr/src/| $tree/usr/src/|" "$tree/usr/src/$headers/Makefile"
    [ -d "$tree/lib/modules/$release/kernel" ] || { rm -rf "${tree:?}/lib"; ln -s usr/lib "$tree/lib"; }
    "$tree/bin/busybox" depmod -b "$tree" "$release"
    touch "$tree/done-$release"
fi
cp "$tree/boot/vmlinuz-$release" "$out/vmlinuz"

rm -rf "$out/module" "$out/ird"
install -D -m 644 -t "$out/module" "$HERE/lcdrig.c"
echo 'obj-m := lcdrig.o' >"$out/module/Makefile"
make -s -C "$tree/usr/src/$headers" M="$out/module" CONFIG_DEBUG_INFO_BTF_MODULES= modules

ird=$out/ird
from=$tree/lib/modules/$release
to=$ird/lib/modules/$release
mkdir -p "$to" "$ird"/{bin,dev,proc,sys,root}
cp "$tree/bin/busybox" "$ird/bin/"
cp "$from"/modules.{builtin,builtin.modinfo,order} "$out/module/lcdrig.ko" "$to/"
for name in virtio_pci virtio_blk crc32c_generic ext4 9p 9pnet_virtio bochs virtio-gpu vfb i2c-dev autofs4 dummy; do
    grep -E "/$name\.ko(\.xz)?:" "$from/modules.dep" || true # absent when built in
done | tr -s ': ' '\n' | sort -u | while read -r file; do
    case $file in
    *.xz) xz -dc "$from/$file" >"$to/$(basename "$file" .xz)" ;;
    *) cp "$from/$file" "$to/" ;;
    esac
done
"$tree/bin/busybox" depmod -b "$ird" "$release"
cat >"$ird/init" <<'END'
#!/bin/busybox sh
set -e
busybox mount -t proc proc /proc
busybox --install -s /bin
mount -t sysfs sys /sys
mount -t devtmpfs dev /dev
modprobe -a virtio_pci virtio_blk crc32c_generic ext4 9pnet_virtio 9p lcdrig
mount -t ext4 /dev/vda /root
mount -t 9p -o trans=virtio,version=9p2000.L,msize=512000,cache=mmap share /root/share
mount -t debugfs debugfs /sys/kernel/debug
mkdir -p /root/lib/modules
cp -r /lib/modules/* /root/lib/modules/
chroot /root /sbin/depmod
for dir in dev proc sys; do mount --move /$dir /root/$dir; done
[ ! -e /root/share/pre.sh ] || chroot /root /bin/bash -euc 'cd /share; . ./pre.sh' >/root/share/pre.log 2>&1
exec switch_root /root "$rig_init"
END
chmod +x "$ird/init"
(cd "$ird" && find . | cpio --quiet -o -H newc) >"$out/initrd"

gcc -O2 -Wall -shared -fPIC -o "$WORK/no-gpio-v2.so" "$HERE/no-gpio-v2.c"
