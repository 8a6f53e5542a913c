#!/bin/sh
# install.sh [--remove]: installs monofb under /usr/local, or removes it. In a release's tarball that is the
# binary beside README.md, and in the source it is what `cargo build --release` has built.
# Run it as root. /etc/monofb is never touched. With DESTDIR, files go there and nothing is started.
set -eu
destination=${DESTDIR:-}
case $destination in '' | /*) ;; *) destination=$PWD/$destination ;; esac
cd "$(dirname "$0")/.."
prefix=/usr/local
binary=${CARGO_TARGET_DIR:-target}/release/monofb
notices=
if [ -f NOTICES ]; then binary=./monofb notices=NOTICES; fi
list=$destination$prefix/share/doc/monofb/installed-files

fail() { echo "$1" >&2; exit "$2"; }
hook() { if [ -z "$destination" ] && command -v systemctl >/dev/null; then "scripts/debian/$1" "$2"; fi; }
[ -n "$destination" ] || [ "$(id -u)" = 0 ] || fail "This writes to $prefix: run it with sudo." 1

case ${1:-} in
'')
    [ -x "$binary" ] || fail "There is no $binary. Run 'cargo build --release' first." 1
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    "$binary" manuals "$work"
    scripts/stage.sh "$binary" "$work" "$prefix" "$work/tree" "$notices"
    (cd "$work/tree" && find . -type f | cut -c2-) >"$work/list"
    # install(1) replaces a program that is running, where cp would be refused.
    while read -r file; do
        install -D -m "$(stat -c %a "$work/tree$file")" "$work/tree$file" "$destination$file"
    done <"$work/list"
    install -m 644 "$work/list" "$list"
    [ -d "$destination/etc/monofb" ] || install -d -m 755 "$destination/etc/monofb"
    hook postinst configure
    ;;
--remove)
    [ -f "$list" ] || fail "monofb is not installed under $destination$prefix." 1
    hook prerm remove
    while read -r file; do rm -f "$destination$file"; done <"$list"
    rm -r "$destination$prefix/share/doc/monofb"
    hook postrm remove
    ;;
*) fail "usage: $0 [--remove]" 2 ;;
esac
