# shellcheck shell=bash source=tests/guest/common.sh
# The README's two commands on a fresh system, for an OLED on I²C and an ST7565 on SPI. It runs again after the reboot.
. ./common.sh
trap 'echo "failed at line $LINENO: $BASH_COMMAND"; journalctl --no-pager -n 40 -u "monofb*"' ERR

is_drawn() { cmp -s -n 1024 /dev/zero "/dev/shm/monofb/$1/fb"; [ $? = 1 ]; }

# await_dashboard DISPLAY: a snapshot waits until the daemon has sent what was drawn. The user may take one.
await_dashboard() {
    eventually is_drawn "$1"
    as pi monofb snapshot -d "$1" - >/dev/null
}

# record_oled DISPLAY NAME, and the same for the ST7565: saves the wires of that panel alone.
record_oled() { await_dashboard "$1"; grep ' i2c ' "$RECORD" >"$2.record"; }
record_st7565() { await_dashboard "$1"; grep -v ' i2c ' "$RECORD" >"$2.record"; }

# All that setup could change: its files, the groups, and the services' processes.
system_state() {
    stat -c '%n %i %z' /etc/monofb/* /etc/group
    systemctl show -p InvocationID monofb@lcd0 monofb-dashboard@lcd0
}

# set_up_twice OPTION...
set_up_twice() {
    local before
    fails 0 'The panel is running' as pi sudo monofb setup --yes "$@"
    await_dashboard lcd0

    before=$(system_state)
    fails 0 'Nothing was changed' as pi sudo monofb setup --yes "$@"
    [ "$(system_state)" = "$before" ]
}

if [ -e /etc/monofb ]; then
    record_oled oled oled-rebooted
    record_st7565 lcd0 st7565-rebooted
    exit
fi

useradd pi
echo 'pi ALL=(root) NOPASSWD: ALL' >/etc/sudoers.d/pi
echo '127.0.1.1 rig' >>/etc/hosts
as pi sudo dpkg -i monofb.deb

fails 1 'run .sudo monofb setup' as pi monofb setup --yes
[ "$(id -nG pi)" = pi ]

# Chips answer at 0x20 and 0x27 too.
set_up_twice
[ "$(id -nG pi)" = 'pi video' ]
record_oled lcd0 oled
cp /etc/monofb/lcd0.toml oled.toml

# Setup adds no second display. The OLED's files wait aside and return under another name, so that one reboot serves both.
systemctl stop monofb@lcd0
rm -r /dev/shm/monofb/lcd0
for suffix in toml dashboard; do mv /etc/monofb/lcd0.$suffix /root/oled.$suffix; done

set_up_twice --panel lm6059
record_st7565 lcd0 st7565
cp /etc/monofb/lcd0.toml st7565.toml

mv /root/oled.* /etc/monofb/
boot_again
