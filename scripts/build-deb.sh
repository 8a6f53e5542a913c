#!/bin/bash
# build-deb.sh [amd64|arm64|armhf]...: builds a static monofb for each architecture, by default this machine's.
# target/debian gets monofb_VERSION_ARCH.deb, the same as a .tar.gz for other systems, and SHA256SUMS.
# armhf is ARMv6, and so runs on every 32-bit Pi. It needs Rust, Python's venv and dpkg, and no root.
set -euo pipefail
cd "$(dirname "$0")/.."
target=${CARGO_TARGET_DIR:-target}
own=$(dpkg --print-architecture)
[ $# -gt 0 ] || set -- "$own"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
umask 022

triple_of() {
    case $1 in
    amd64) echo x86_64-unknown-linux-musl ;;
    arm64) echo aarch64-unknown-linux-musl ;;
    armhf) echo arm-unknown-linux-musleabihf ;;
    *) echo "no such architecture: $1. There are: amd64, arm64, armhf." >&2; exit 2 ;;
    esac
}

# build_deb ARCHITECTURE BINARY NOTICES
build_deb() {
    local tree=$work/$1
    scripts/stage.sh "$2" "$work/manuals" /usr "$tree" "$3"
    install -d "$tree/etc/monofb" "$tree/DEBIAN"
    install -m 755 -t "$tree/DEBIAN" scripts/debian/*

    cat >"$tree/DEBIAN/control" <<END
Package: monofb
Version: $version
Architecture: $1
Maintainer: The monofb authors
Installed-Size: $(du -sk "$tree" | cut -f1)
Depends: systemd, udev
Section: utils
Priority: optional
Description: framebuffer in /dev/shm for small monochrome LCDs and OLEDs
 Any program writes pixels or text to a file; a daemon sends what changed
 to the panel over spidev, GPIO or I2C, and keeps it right. It drives
 SSD1306, SSD1309, SH1106, ST7565, ST7920, PCD8544, KS0108 and HD44780
 modules.
END
    # Ubuntu's dpkg would choose zstd, which Raspberry Pi OS 11 cannot unpack.
    dpkg-deb -Zxz --root-owner-group --build "$tree" "$target/debian/monofb_${version}_$1.deb"
}

# build_tarball ARCHITECTURE BINARY NOTICES: the binary, with scripts/install.sh and all that it installs.
build_tarball() {
    local name=monofb_${version}_$1
    install -D -m 755 "$2" "$work/$name/monofb"
    install -m 644 "$3" "$work/$name/NOTICES"
    cp -r --parents README.md LICENSE-* config docs examples udev scripts/{debian,install.sh,stage.sh} "$work/$name"

    tar --owner=0 --group=0 --mode=go-w,a+rX --sort=name -czf "$target/debian/$name.tar.gz" -C "$work" "$name"
}

# This machine's own binary is always built, since it writes the manual pages.
triples=("$(triple_of "$own")")
for arch in "$@"; do
    [ "$arch" = "$own" ] || triples+=("$(triple_of "$arch")")
done
scripts/build-static.sh "${triples[@]}"

own_binary=$target/${triples[0]}/release/monofb
version=$("$own_binary" --version | cut -d' ' -f2)
mkdir -p "$work/manuals" "$target/debian"
"$own_binary" manuals "$work/manuals"

for arch in "$@"; do
    triple=$(triple_of "$arch")
    "$target/static-tools/bin/python" scripts/notices.py "$triple" >"$work/notices"
    build_deb "$arch" "$target/$triple/release/monofb" "$work/notices"
    build_tarball "$arch" "$target/$triple/release/monofb" "$work/notices"
done

cd "$target/debian"
sha256sum monofb_"$version"_* | tee SHA256SUMS
