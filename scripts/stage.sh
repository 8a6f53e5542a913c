#!/bin/sh
# stage.sh BINARY MANUALS PREFIX DESTINATION [NOTICES]: lays out all that is installed, under DESTINATION/PREFIX.
# MANUALS is a folder that `monofb manuals` has filled. NOTICES has the licences of what a static binary contains.
set -eu
top=$(dirname "$0")/..
binary=$1 manuals=$2 prefix=$3 to=$4$3
umask 022

install -D -m 755 "$binary" "$to/bin/monofb"
install -d "$to/lib/systemd/system" "$to/share/man/man1"
for unit in "$top"/udev/*.service "$top"/udev/*.path; do
    sed "s|/usr/bin/monofb|$prefix/bin/monofb|" "$unit" >"$to/lib/systemd/system/${unit##*/}"
done
install -D -m 644 -t "$to/lib/udev/rules.d" "$top/udev/90-monofb.rules"
install -D -m 644 "$top/udev/monofb.sysusers" "$to/lib/sysusers.d/monofb.conf"
install -D -m 644 "$top/udev/monofb.tmpfiles" "$to/lib/tmpfiles.d/monofb.conf"
install -D -m 644 "$top/udev/monofb.modules" "$to/lib/modules-load.d/monofb.conf"

for page in "$manuals"/*.1; do
    gzip -9n <"$page" >"$to/share/man/man1/${page##*/}.gz"
done
install -D -m 644 "$manuals/monofb.bash" "$to/share/bash-completion/completions/monofb"
install -D -m 644 "$manuals/monofb.fish" "$to/share/fish/vendor_completions.d/monofb.fish"
if [ "$prefix" = /usr ]; then zsh='vendor-completions'; else zsh='site-functions'; fi
install -D -m 644 -t "$to/share/zsh/$zsh" "$manuals/_monofb"

doc=$to/share/doc/monofb
install -D -m 644 -t "$doc" "$top/README.md"
install -D -m 644 -t "$doc/docs" "$top"/docs/*.*
install -D -m 644 -t "$doc/docs/pictures" "$top"/docs/pictures/*
install -D -m 644 -t "$doc/config" "$top"/config/*.toml
install -D -m 644 -t "$doc/config/panels" "$top"/config/panels/*.toml
install -D -m 644 -t "$doc/examples" "$top"/examples/*.*
chmod 755 "$doc"/examples/*.sh "$doc"/examples/*.py
install -m 644 -t "$doc" "$top"/LICENSE-*
{
    echo 'monofb is licensed under MIT or Apache-2.0, at your choice. Both texts follow.'
    [ -z "${5:-}" ] || echo 'After them come the notices of the other software that the binary contains.'
    echo
    cat "$top/LICENSE-MIT" "$top/LICENSE-APACHE" ${5:+"$5"}
} >"$doc/copyright"
