# shellcheck shell=bash
# Before systemd starts: an earlier release's package, and a display that it has configured itself.
dpkg -i earlier.deb
monofb init --panel focuslcds-g126c --bus spi | sed 's/^# rotate.*/contrast = 20/' >/etc/monofb/lcd0.toml
echo 1 >/sys/module/lcdrig/parameters/gpio
echo 1 >/sys/module/lcdrig/parameters/spi
