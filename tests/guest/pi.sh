# shellcheck shell=sh
# Runs each configuration on the emulated Pi 3, in order of name.

# eventually COMMAND...
eventually() {
    for _ in $(seq 600); do
        if "$@" 2>/dev/null; then return; fi
        sleep 0.1
    done
    echo "never happened: $*"
    return 1
}

# Setting no pin changes nothing, and marks this place in the record.
mark() { devmem 0x3f20001c 32 0; }

for config in configs/*.toml; do
    folder=/dev/shm/monofb/$(basename "$config" .toml)
    monofb doctor "$config" | grep pinctrl-bcm2835

    mark
    rm -f /tmp/gpio-calls
    case $config in
    *-registers.toml) LD_PRELOAD=/lib/gpiomem.so monofb-dynamic run "$config" & ;;
    *) monofb run "$config" & ;;
    esac
    eventually grep -q running "$folder/status"
    [ ! -e /tmp/gpio-calls ] || cp /tmp/gpio-calls /tmp/calls-at-start

    if [ -e "$folder/fb" ]; then cat "${config%.toml}.frame" >"$folder/fb"; else cat text >"$folder/text"; fi
    kill $!
    wait $!
    grep -q '"last_error":null' "$folder/status"

    # With the registers, claiming the lines takes GPIO calls, and a frame takes none.
    case $config in
    *-registers.toml) cmp /tmp/gpio-calls /tmp/calls-at-start ;;
    esac
done

# The chip has 54 lines, so only the knowledge of the header refuses this.
sed 's/^a0 = 24/a0 = 36/' configs/st7565-serial.toml >/tmp/miscounted.toml
monofb run /tmp/miscounted.toml 2>&1 | grep 'its pin 36 is GPIO16'

# Here a call is slow enough for doctor to suggest the registers.
monofb doctor configs/st7565-serial.toml | grep 'measured here.*pins.access = "registers"'

# A device that shows something else is refused. The mark ends the last run's record.
rm /dev/gpiomem
mknod /dev/gpiomem c 1 5
mark
monofb run configs/st7565-serial-registers.toml 2>&1 | grep 'does not show.*Remove pins.access'
