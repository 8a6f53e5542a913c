# shellcheck shell=bash
# Before systemd starts: the package, one configuration with a wrong dashboard, and the device that it needs.
dpkg -i monofb.deb
monofb init --panel focuslcds-c202b --bus i2c >/etc/monofb/at-boot.toml
printf '[[page]]\ntext = "{{ hots }}"\n' >/etc/monofb/at-boot.dashboard
echo 1 >/sys/module/lcdrig/parameters/i2c
