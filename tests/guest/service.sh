# shellcheck shell=bash source=tests/guest/common.sh
# The package under systemd and udev.
. ./common.sh
trap 'echo "failed at line $LINENO: $BASH_COMMAND"; journalctl --no-pager -n 40 -u "monofb*"' ERR
active() { systemctl is-active --quiet "$1"; }
property() { systemctl show --value -p "$1" monofb@lcd0; }
fb=/dev/shm/monofb/lcd0/fb

# The only display so far is on I²C, whose device files nothing but the package asks for.
eventually has at-boot running

echo 2 >/proc/sys/fs/protected_regular
useradd -G video painter
useradd -G video guard
useradd stranger

cp lcd0.toml /etc/monofb/
echo 'MIRROR=/dev/dri/card0 --crop 128x64' >/etc/monofb/screen.mirror
not monofb doctor lcd0
not active monofb@lcd0
plug 1 gpio
eventually has lcd0 '"waiting".*dtparam'
plug 1 spi
eventually has lcd0 running
pid=$(property MainPID)
[ "$(stat -c %U "/proc/$pid")" = monofb ]

as painter sh -c "cat frame1 >$fb"
eventually has lcd0 '"frames":1,'
cat "$RECORD" >first.record
fails 2 'Permission denied' as stranger sh -c "cat frame2 >$fb"
fails 1 'Permission denied' as stranger cat $fb
fails 1 'Join the group' as stranger monofb clear -d lcd0

# Another member breaks in, whatever its umask, and the first can rewrite that. A stranger cannot.
layers=/dev/shm/monofb/lcd0/layers
as guard sh -c "umask 077; echo 'DOOR OPEN' >$layers/alert"
eventually has lcd0 '"file":"alert"'
cat "$RECORD" >alert.record
cmp frame1 $fb
as painter sh -c "echo 'DOOR SHUT' >$layers/alert"
as guard monofb text -d lcd0 --layer alert 'DOOR AJAR'
fails 2 'Permission denied' as stranger sh -c "echo Ha >$layers/prank"
fails 1 'Join the group' as stranger monofb text -d lcd0 --layer prank Ha
as guard chmod 600 $layers/alert
eventually has lcd0 'layers/alert is left out: the daemon may not read it'
as painter mv $layers/alert $layers/alert@1s
eventually not test -e $layers/alert@1s
eventually has lcd0 '"layers":\[\].*"last_error":null'

# systemd deletes the layers of a dynamic user whose service ends, and of a user who logs out.
# The commands warn of just that. The guest has no pam_systemd, so `logged_in` asks for the session.
as_dynamic_user() { systemd-run -q --wait --pipe -p DynamicUser=yes -p SupplementaryGroups=video "$@"; }
logged_in() (
    leader=$BASHPID
    busctl -q call org.freedesktop.login1 /org/freedesktop/login1 org.freedesktop.login1.Manager CreateSession \
        'uusssssussbssa(sv)' "$(id -u "$1")" "$leader" test unspecified user '' '' 0 '' '' false '' '' 0
    as "$@"
)
silently() { local said; said=$("$@" 2>&1); [ -z "$said" ]; }
dot=(monofb text -d lcd0 . --layer)
silently as guard "${dot[@]}" kept
fails 0 'when this service ends' as_dynamic_user "${dot[@]}" dynamic
fails 0 'enable-linger 1000' logged_in painter "${dot[@]}" login
silently logged_in painter "${dot[@]}" timed@1h
only_kept() { [ "$(ls $layers)" = kept ]; }
eventually only_kept
loginctl enable-linger painter
silently logged_in painter "${dot[@]}" kept
rm -f $layers/kept

# Root's copy takes the folder from the service, which gets it back from inside its sandbox.
mkdir -m 755 /tmp/notes
cp -a /tmp/notes/. $layers
eventually as painter touch $layers/.probe

# Another holds the chip's number, so that it comes back under a new one.
exec 3</dev/gpiochip0
plug 0 spi gpio
eventually has lcd0 waiting
as painter sh -c "umask 022; cat frame2 >/dev/shm/new; mv /dev/shm/new $fb"
usual() { [ "$(stat -c '%U %G %a' $fb)" = 'monofb video 660' ]; }
eventually usual
echo >"$RECORD"
plug 1 gpio spi
eventually has lcd0 running
cat "$RECORD" >replugged.record
[ ! -e /dev/gpiochip0 ]
exec 3<&-
plug 0 i2c
eventually has at-boot waiting
plug 1 i2c
eventually has at-boot running

sed -i 's/^# rotate.*/contrast = 20/' /etc/monofb/lcd0.toml
systemctl reload monofb@lcd0
eventually has lcd0 '"contrast":20'
[ "$(property MainPID)" = "$pid" ]
[ "$(property NRestarts)" = 0 ]
fed=$(property WatchdogTimestampMonotonic)
fed_again() { [ "$(property WatchdogTimestampMonotonic)" != "$fed" ]; }
eventually fed_again
systemd-analyze security --threshold=30 monofb@lcd0.service | tail -n 1
systemd-analyze security --threshold=30 monofb@lcd0.service >/dev/null
[ -z "$(systemd-analyze verify --man=no monofb@lcd0.service monofb-hotplug@i2c-1.service monofb-dashboard@lcd0.{service,path} 2>&1)" ]

# Only a display that asks for the GPIO registers may open them. Here they are a terminal, which the
# sandbox allows no more than the real device, and which cannot be mapped.
mknod -m 660 /dev/gpiomem c 4 9
chgrp gpio /dev/gpiomem
may_map() { property DeviceAllow | grep -q '^/dev/gpiomem'; }
ask_for_registers() { sed -i 's/^chip = .*/&\naccess = "registers"/' /etc/monofb/lcd0.toml; }
usual_devices=$(property DeviceAllow | sort)
not may_map
ask_for_registers
kill -HUP "$pid"
eventually has lcd0 '"running".*not reloaded.*gpiomem: permission denied. A sandbox'
systemctl reload monofb@lcd0
eventually has lcd0 '"running".*not reloaded.*gpiomem cannot be mapped'

# A reload takes nothing away, and a start gives just what is asked for.
sed -i '/^access/d' /etc/monofb/lcd0.toml
systemctl reload monofb@lcd0
eventually has lcd0 '"running".*"last_error":null'
may_map
systemctl restart monofb@lcd0
[ "$(property DeviceAllow | sort)" = "$usual_devices" ]
ask_for_registers
not systemctl restart monofb@lcd0
[ "$(property ExecMainStatus)" = 78 ]
sed -i '/^access/d' /etc/monofb/lcd0.toml
systemctl start monofb@lcd0
not may_map

# A wrong configuration stays failed. A third display has a mirror.
echo 'panel = "none"' >/etc/monofb/wrong.toml
not systemctl start monofb@wrong
[ "$(systemctl show --value -p ExecMainStatus -p SubState monofb@wrong | xargs)" = '78 failed' ]
rm /etc/monofb/wrong.toml
monofb init --panel tinsharp-tg12864b | sed 's/= 24/= 2/; s/= 25/= 3/' >/etc/monofb/screen.toml
modprobe virtio-gpu
systemctl start monofb@screen
printf '\033[HMirrored' >/dev/tty1
eventually has screen '"frames":[1-9]'
active monofb-mirror@screen
systemctl stop monofb@screen

# The static binary finds a group that is not in /etc/group, from inside the service's sandbox.
mkdir /etc/userdb
echo '{"groupName": "painters", "gid": 4321}' >/etc/userdb/painters.group
ln -s painters.group /etc/userdb/4321.group
echo '{}' >/etc/userdb/monofb:painters.membership
sed -i 's/^\[display\]/&\ngroup = "painters"/' /etc/monofb/screen.toml
systemctl start monofb@screen
[ "$(stat -c %g /dev/shm/monofb/screen/fb)" = 4321 ]
systemctl stop monofb@screen

# The example unit's program starts with its display, each time, as a user without privilege.
printf '#!/bin/sh\nhead -c 32768 /dev/zero >/dev/fb0\nexec sleep 1000\n' >/usr/local/bin/my-program
chmod +x /usr/local/bin/my-program
cp panel-app.service /etc/systemd/system/
systemctl enable panel-app
all_dots_on() { head -c 1024 /dev/zero | tr '\0' '\377' | cmp - $fb; }
for _ in 1 2; do
    systemctl stop monofb@lcd0
    not active panel-app
    dd if=frame1 of=$fb conv=notrunc status=none
    systemctl start monofb@lcd0
    eventually all_dots_on
done
[ "$(stat -c %u "/proc/$(systemctl show --value -p MainPID panel-app)")" != 0 ]
systemctl disable --now panel-app

# shellcheck source=tests/guest/service-dashboard.sh
. ./service-dashboard.sh
as painter sh -c "cat frame2 >$fb"
pid=$(property MainPID)
dashboard_pid=$(of_dashboard at-boot MainPID)

# As on a Pi 5, a rule of the system's gives the GPIO chip a second name, but only while that name is free.
chip=$(echo /dev/gpiochip*)
echo 'KERNEL=="gpiochip*", TEST!="/dev/gpiochip4", SYMLINK+="gpiochip4"' >/etc/udev/rules.d/60-link.rules
udevadm control --reload
udevadm trigger --settle --action=add "$chip"
[ -L /dev/gpiochip4 ]

# Installing again keeps that link and the picture, and gives a device the group that it lacks.
chgrp root /dev/spidev0.0
dpkg -i monofb.deb
eventually restarted lcd0 "$pid"
cmp frame2 $fb
[ -L /dev/gpiochip4 ]
[ "$(stat -c %G /dev/spidev0.0)" = spi ]

# It also restarts a dashboard.
has_new_dashboard() { [ "$(of_dashboard at-boot MainPID)" != "$dashboard_pid" ] && shows 'Still here'; }
eventually has_new_dashboard

# A second event would indeed have deleted the link.
udevadm trigger --settle --action=add "$chip"
[ ! -L /dev/gpiochip4 ]

dpkg --purge monofb
not active monofb@lcd0
not active monofb-dashboard@at-boot.service
not active monofb-dashboard@at-boot.path
[ ! -e /usr/bin/monofb ]
grep -q 'contrast = 20' /etc/monofb/lcd0.toml
