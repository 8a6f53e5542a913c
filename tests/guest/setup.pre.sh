# shellcheck shell=bash
# Before systemd starts, at each boot: the buses are on.
for device in gpio spi i2c; do echo 1 >/sys/module/lcdrig/parameters/$device; done
