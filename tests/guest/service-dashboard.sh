# shellcheck shell=bash
# A part of service.sh: the dashboard's service, on the displays at-boot and lcd0. It leaves at-boot's running.
of_dashboard() { systemctl show --value -p "$2" "monofb-dashboard@$1"; }
dashboard_is() { [ "$(of_dashboard "$1" SubState)" = "$2" ]; }

# A character panel's page is in its file `text`, where the figures can be read.
page() { xargs </dev/shm/monofb/at-boot/text; }
shows() { [ "$(page)" = "$1" ]; }

is_drawn() { not cmp -s -n 1024 /dev/zero /dev/shm/monofb/lcd0/fb; }

# record NAME: saves the wires of lcd0. Once the daemon reports a later change, it has sent the earlier writes.
contrast=20
record() {
    monofb set -d lcd0 contrast $((++contrast))
    eventually has lcd0 "\"contrast\":$contrast"
    cat "$RECORD" >"$1.record"
}

# The first interface has an address too, but not the default route.
ip -batch - <<END
link add docker0 up type dummy
address add 172.17.0.1/16 dev docker0
link add eth0 up type dummy
address add 192.0.2.26/24 dev eth0
route add default via 192.0.2.1
END
ip -oneline route get 198.51.100.1 | sed 's/.* src \([^ ]*\).*/\1/' >address

# The file that was wrong at boot has been tried once, and saving it is enough.
eventually dashboard_is at-boot failed
[ "$(of_dashboard at-boot ExecMainStatus)" = 78 ]
[ "$(of_dashboard at-boot NRestarts)" = 0 ]
sed -i 's/{{ hots }}/{{ ip }}\\n{{ mem }} {{ disk }}/' /etc/monofb/at-boot.dashboard

# Memory is in use by this script too, so it may differ by a point.
figures_agree() {
    local ip mem disk used
    read -r ip mem disk < <(page)
    used=$(free | awk '/^Mem:/ { printf "%.0f", 100 * $3 / $2 }')

    [ "$ip" = "$(cat address)" ] &&
        [ "$disk" = "$(df --output=pcent / | tr -dc 0-9)" ] &&
        ((mem >= used - 1 && mem <= used + 1))
}
eventually figures_agree
echo "the dashboard's figures: $(page)"
[ "$(stat -c %U "/proc/$(of_dashboard at-boot MainPID)")" = monofb-dashboard ]

# It sees a later mount, and the files of /tmp and /home that its user may read. sudo gives it one command.
mount -t tmpfs -o size=1M tmpfs /mnt
head -c 512K /dev/zero >/mnt/half
echo T >/tmp/value
echo H >/home/value
install -m 600 /home/value /home/secret
echo 'monofb-dashboard ALL=(root) NOPASSWD: /usr/bin/id -u' >/etc/sudoers.d/monofb-dashboard
cat >/etc/monofb/at-boot.dashboard <<'END'
[values]
tmp = { file = "/tmp/value" }
home = { file = "/home/value" }
secret = { file = "/home/secret" }
uid = { command = "sudo -n /usr/bin/id -u", seconds = 10 }

[[page]]
text = "{{ disk_of('/mnt') }} {{ tmp }} {{ home }} {{ secret }} {{ uid }}"
END
eventually shows '50 T H - 0'

# A stop takes the page away. The page that stays for service.sh costs the guest no time.
systemctl stop monofb-dashboard@at-boot
shows ''
printf '[[page]]\ntext = "Still here"\n' >/etc/monofb/at-boot.dashboard
eventually shows 'Still here'

# Without a file there is no dashboard, and beside a mirror's file there is none either.
dashboard_is lcd0 dead
monofb clear -d lcd0
systemctl stop monofb@lcd0
touch /etc/monofb/lcd0.{dashboard,mirror}
systemctl start monofb@lcd0 monofb-dashboard@lcd0
[ "$(of_dashboard lcd0 ConditionResult)" = no ]
systemctl stop monofb@lcd0
rm /etc/monofb/lcd0.mirror

# An empty file gives the default pages, which start with the display.
echo >"$RECORD"
systemctl start monofb@lcd0
eventually dashboard_is lcd0 running
eventually is_drawn
record dashboard

# Another program's text stays for more than two updates, until `clear`.
echo hello >/dev/shm/monofb/lcd0/text
sleep 2.5
record hello
monofb clear -d lcd0
eventually is_drawn
record cleared

# The daemon follows the system's zone from inside its sandbox. These hours are now in Tokyo, and not in UTC.
in_tokyo() { TZ=Asia/Tokyo date -d "$1" +%H:%M; }
cp /etc/monofb/lcd0.toml awake.toml
sed -i "s/^\[display\]/&\nsleep_hours = \"$(in_tokyo '1 hour ago')-$(in_tokyo '1 hour')\"/" /etc/monofb/lcd0.toml
systemctl reload monofb@lcd0
ln -sf /usr/share/zoneinfo/Asia/Tokyo /etc/localtime
eventually has lcd0 '"sleep":"dark"'
ln -sf /usr/share/zoneinfo/Etc/UTC /etc/localtime
eventually has lcd0 '"sleep":null'

cp awake.toml /etc/monofb/lcd0.toml
rm /etc/monofb/lcd0.dashboard
systemctl stop monofb-dashboard@lcd0
