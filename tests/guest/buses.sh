# shellcheck shell=bash source=tests/guest/common.sh
# Runs each configuration on both GPIO ABIs, and keeps the kernel's record of it.
. ./common.sh
modprobe i2c-dev
plug 1 gpio spi i2c

# ABI v2 is hidden by a preloaded library, which only a dynamic build obeys.
mkdir /tmp/v1
ln -s /share/bin/monofb-dynamic /tmp/v1/monofb
use_abi() {
    case $1 in
    v1) export PATH=/tmp/v1:$PATH LD_PRELOAD=/share/no-gpio-v2.so ;;
    v2) export PATH=${PATH#/tmp/v1:} LD_PRELOAD= ;;
    esac
}

# draw DISPLAY: gives it the picture that the test expects.
draw() {
    if [ -e "/dev/shm/monofb/$1/fb" ]; then
        cat "configs/$1.frame" >"/dev/shm/monofb/$1/fb"
    else
        cat text >"/dev/shm/monofb/$1/text"
    fi
}

for config in configs/*.toml; do
    name=$(basename "$config" .toml)
    for abi in v2 v1; do
        rm -rf /dev/shm/monofb
        echo >"$RECORD"
        use_abi $abi
        monofb run "$config" 2>/tmp/log &
        eventually has "$name" running
        draw "$name"
        stop $!
        has "$name" '"last_error":null'
        [ $abi = v2 ] || [[ $name = *i2c ]] || grep -q 'using v1' /tmp/log
        cat "$RECORD" >"$name.$abi.record"
    done
done

for abi in v2 v1; do
    use_abi $abi
    # Nothing is wired, so selftest finds that, and has let go of the data lines before each read.
    echo >"$RECORD"
    fails 1 'does not answer' monofb selftest configs/st7565-8080.toml
    cat "$RECORD" >"selftest-$abi.record"
    gpioset --mode=signal gpiochip0 24=1 &
    eventually sh -c 'gpioinfo | grep -q gpioset'
    echo >"$RECORD"
    fails 1 'pins.a0 = 24: GPIO24 is held by "gpioset"' monofb doctor configs/st7565-spi.toml
    fails 1 '1 of 4 checks failed' monofb doctor configs/st7565-spi.toml
    [ -z "$(cat "$RECORD")" ]
    fails 1 'st7565-spi.toml:[0-9]+: pins.a0 = 24: GPIO24 is held by "gpioset"' monofb run configs/st7565-spi.toml
    kill $!
    wait $! || true
done
use_abi v2

monofb doctor configs/st7565-spi.toml
monofb doctor configs/hd44780-i2c.toml
variant() { sed "$1" configs/st7565-spi.toml >/tmp/variant.toml; }
variant 's/"auto"/"other"/'
fails 1 'found: /dev/gpiochip0 \("pinctrl-bcm2711"' monofb doctor /tmp/variant.toml
variant 's/^a0 = 24/a0 = 36/'
echo >"$RECORD"
fails 1 'its pin 36 is GPIO16' monofb doctor /tmp/variant.toml
fails 78 'its pin 36 is GPIO16' monofb run /tmp/variant.toml
[ -z "$(cat "$RECORD")" ]
variant 's/^a0 = 24/a0 = "pin36"/; s|"auto"|"/dev/gpiochip0"|'
monofb doctor /tmp/variant.toml
variant 's/^a0 = 24/a0 = 99/; s/"auto"/"pinctrl-bcm2711"/'
fails 78 'no such line' monofb run /tmp/variant.toml
variant 's|/dev/spidev0.0|/dev/null|'
fails 78 'not an spidev' monofb run /tmp/variant.toml
variant 's/^chip = .*/&\naccess = "registers"/'
echo >"$RECORD"
fails 1 'there is no /dev/gpiomem' monofb doctor /tmp/variant.toml
fails 78 'there is no /dev/gpiomem.*Remove pins.access' monofb run /tmp/variant.toml
not grep -q output "$RECORD"
chmod 1777 /dev/shm
chgrp dialout /dev/spidev0.0
chmod 660 /dev/spidev0.0
MONOFB_ROOT=/dev/shm/nobody fails 1 'Join the group dialout' as nobody monofb run configs/st7565-spi.toml
MONOFB_ROOT=/dev/shm/nobody fails 1 'belongs to another user' monofb run configs/st7565-spi.toml

sed 's/0x27/0x3f/' configs/hd44780-i2c.toml >/tmp/deaf.toml
monofb run /tmp/deaf.toml &
eventually has deaf '"waiting".*i2cdetect'
stop $!

# doctor asks who is on the I²C bus, also beside a daemon, and writes no command.
oled=configs/oled-ssd1306-i2c.toml
sed 's/^address = 0x3c/address = 0x3d/' $oled >/tmp/elsewhere.toml
fails 1 'nothing answers at 0x3d .* Something does at 0x3c' monofb doctor /tmp/elsewhere.toml
rig i2c_answer 8
echo >"$RECORD"
fails 0 'looks like an SH1106' monofb doctor $oled
[ "$(cut -d' ' -f2- "$RECORD" | xargs)" = 'i2c tx= i2c tx=00 i2c rx=08' ]
rig i2c_answer 6
monofb run configs/oled-sh1106-i2c.toml &
eventually has oled-sh1106-i2c running
fails 0 'looks like an SSD1306' monofb doctor configs/oled-sh1106-i2c.toml
fails 1 '0x3c on /dev/i2c-1 is held by process .*oled-sh1106-i2c.toml' monofb run $oled
stop $!
echo dummy 0x3c >/sys/bus/i2c/devices/i2c-1/new_device
fails 1 '0x3c is held by the kernel.s driver "dummy"' monofb doctor $oled
fails 1 'nothing answers at 0x3d .* RES pin' monofb doctor /tmp/elsewhere.toml
sed -i 's/^# reset/reset/' /tmp/elsewhere.toml
fails 0 'warn .* may still be in reset' monofb doctor /tmp/elsewhere.toml
echo 0x3c >/sys/bus/i2c/devices/i2c-1/delete_device
fails 1 'Something does at 0x3c' monofb doctor /tmp/elsewhere.toml

. ./adapters.sh

# A reload keeps its own lines, and leaves a working panel alone when a new line is held.
cp configs/st7565-spi.toml /tmp/moving.toml
monofb run /tmp/moving.toml &
daemon=$!
eventually has moving running
gpioset --mode=signal gpiochip0 5=1 &
eventually sh -c 'gpioinfo | grep -q gpioset'
sed -i 's/^a0 = 24/a0 = 5/' /tmp/moving.toml
echo >"$RECORD"
kill -HUP $daemon
eventually has moving '"running".*not reloaded.*GPIO5 is held by'
[ -z "$(cat "$RECORD")" ]
kill $!
wait $! || true
kill -HUP $daemon
eventually has moving '"running".*"last_error":null'
stop $daemon

# Only the wire tells that nothing answers at an address. The old panel is then started again.
cp configs/hd44780-i2c.toml /tmp/moving.toml
monofb run /tmp/moving.toml &
eventually has moving '"running".*"columns"'
cp /tmp/deaf.toml /tmp/moving.toml
kill -HUP $!
eventually has moving '"running".*not reloaded.*i2cdetect'
stop $!

# A full /dev/shm: the page that a writer frees is taken before it can write again.
mkdir /tmp/small
mount -t tmpfs -o size=64k,mode=755 small /tmp/small
export MONOFB_ROOT=/tmp/small
monofb run configs/st7565-spi.toml &
daemon=$!
eventually has st7565-spi running
kill -STOP $daemon
: >/tmp/small/st7565-spi/fb
cat /dev/zero >/tmp/small/filler || true
kill -CONT $daemon
eventually has st7565-spi 'No space left'
rm /tmp/small/filler
eventually has st7565-spi '"last_error":null'
cat frame >/tmp/small/st7565-spi/fb
eventually has st7565-spi '"frames":1,'
stop $daemon
