# shellcheck shell=bash source=tests/guest/common.sh
# An earlier release's package is upgraded while its display runs.
. ./common.sh
folder=/dev/shm/monofb/lcd0
useradd -G video painter

eventually has lcd0 running
earlier=$(monofb --version)
as painter sh -c "cat frame >$folder/fb"
eventually has lcd0 '"frames":1,'

# Release 0.1.0 had no layers.
if [ "$earlier" != 'monofb 0.1.0' ]; then
    as painter cp badge.pbm $folder/layers/badge@24x16+100+40
    as painter sh -c "echo Hello >$folder/layers/note@60x10+0+0"
    eventually has lcd0 '"file":"badge.*"file":"note'
    monofb snapshot - >/dev/null
fi
cat "$RECORD" >before.record
pid=$(systemctl show --value -p MainPID monofb@lcd0)
cp /etc/monofb/lcd0.toml before.toml
inode=$(stat -c %i $folder/fb)

dpkg -i monofb.deb
[ "$(monofb --version)" != "$earlier" ]
eventually restarted lcd0 "$pid"
monofb snapshot - >/dev/null
cat "$RECORD" >upgraded.record

cmp before.toml /etc/monofb/lcd0.toml
cmp frame $folder/fb
[ "$(stat -c %i $folder/fb)" = "$inode" ]
has lcd0 '"last_error":null.*"contrast":20'

as painter monofb text --layer alert 'DOOR OPEN'
eventually has lcd0 '"file":"alert"'
