# shellcheck shell=bash
# A part of buses.sh: adapters with limits and faults. tests/binary/kernel/adapters.rs reads the records.

# start DISPLAY: starts it with an empty folder and an empty record.
start() {
    rm -rf /dev/shm/monofb
    echo >"$RECORD"
    monofb run "configs/$1.toml" &
    eventually has "$1" running
}

# record_on ADAPTER DISPLAY...: keeps the record of each display's start and picture.
record_on() {
    for display in "${@:2}"; do
        start "$display"
        draw "$display"
        stop $!
        has "$display" '"last_error":null'
        cat "$RECORD" >"$display.$1.record"
    done
}

# doctor finds the OLED, reads its status, and tells a wrong address.
check_doctor() {
    fails 0 'looks like an SSD1306' monofb doctor configs/oled-sh1106-i2c.toml
    fails 1 'nothing answers at 0x3d .* Something does at 0x3c' monofb doctor /tmp/elsewhere.toml
}

rig max_length 61
record_on short oled-ssd1306-i2c hd44780-mcp23017-i2c
check_doctor
rig max_length 16
record_on short st7565-spi
rig max_length 0

plug 0 i2c
rig i2c_smbus_only 1
plug 1 i2c
record_on smbus oled-ssd1306-i2c hd44780-i2c hd44780-mcp23017-i2c
check_doctor
plug 0 i2c
rig i2c_smbus_only 0
plug 1 i2c

# A busy bus gives EBUSY, as a bound driver does. The daemon waits for the bus.
rig i2c_errno 16
fails 1 'The bus is busy or stuck' monofb doctor configs/oled-ssd1306-i2c.toml
monofb run configs/oled-ssd1306-i2c.toml &
eventually has oled-ssd1306-i2c '"waiting".*busy or stuck'
rig i2c_errno 0
eventually has oled-ssd1306-i2c running
stop $!

# The losses go on from the start to the end, and so through the refresh that follows the first.
rig lose_every 10
for display in oled-ssd1306-i2c hd44780-mcp23017-i2c st7565-spi; do
    start $display
    draw $display
    sleep 0.3
    stop $!
    has $display '"last_error":null'
    grep -q lost "$RECORD"
    cat "$RECORD" >$display.lossy.record
done
rig lose_every 0

# Another program sets the device to mode 1 and 32 MHz, and sends a byte. The refresh undoes that.
sed 's/^refresh_seconds = 0/refresh_seconds = 1/' configs/st7565-spi.toml >/tmp/shared.toml
monofb run /tmp/shared.toml &
eventually has shared running
kill -STOP $!
perl -e 'my ($SPI_IOC_WR_MODE, $SPI_IOC_WR_MAX_SPEED_HZ) = (0x40016b01, 0x40046b04);
    open my $spi, "+<", "/dev/spidev0.0" or die;
    ioctl $spi, $SPI_IOC_WR_MODE, my $mode = pack "C", 1 or die;
    ioctl $spi, $SPI_IOC_WR_MAX_SPEED_HZ, my $hz = pack "L", 32_000_000 or die;
    syswrite $spi, "x" or die'
grep -q 'mode=1 hz=32000000' "$RECORD"
echo >"$RECORD"
kill -CONT $!
eventually grep -q 'mode=0 hz=8000000' "$RECORD"
stop $!
