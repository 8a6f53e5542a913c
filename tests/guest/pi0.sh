# shellcheck shell=sh
# The README's first steps on the emulated Pi Zero, with an OLED on I²C.
[ "$(uname -m)" = armv6l ]

# await COMMAND...: waits for it to succeed, as long as the last program that was started lives.
await() {
    until "$@"; do
        kill -0 $!
        sleep 0.1
    done
}
is_running() { grep -qs '"running"' /dev/shm/monofb/lcd0/status; }
is_drawn() { [ "$(tr -d '\0' </dev/shm/monofb/lcd0/fb | wc -c)" -gt 0 ]; }

# There is no systemd here, so setup writes its files, and names these two commands.
monofb setup --yes --dir .
monofb run ./lcd0.toml &
daemon=$!
monofb dashboard --wait ./lcd0.dashboard &
await is_running
await is_drawn
monofb snapshot - >/dev/null

# The dashboard ends by the signal itself.
kill $!
wait $! || [ $? = 143 ]
kill $daemon
wait $daemon

# The rest is compared dot for dot, so the picture must not shift, and must stay at the end.
sed -i 's/^shift_seconds.*/on_exit = "keep"/' lcd0.toml
monofb run lcd0.toml &
await is_running

monofb testcard
monofb show frame.pbm
monofb term -- echo Hello

# A white screen lights every dot of an OLED.
head -c 32768 /dev/zero | tr '\0' '\377' >white
monofb exec -- dd if=white of=/dev/fb0
monofb snapshot - | tail -c 1024 >shown
head -c 1024 white | cmp - shown

# The ends of the shell's children fail none of its calls.
# shellcheck disable=SC2016
monofb exec -- sh -ec '
    grep -q "TracerPid:.[1-9]" /proc/$$/status
    for _ in $(seq 30); do
        sleep 0.01 &
        for _ in 1 2 3 4 5 6 7 8; do test -e white -a -c /dev/fb0; done
    done'

# tests/binary/kernel/pi_zero.rs expects this picture and this layer on the glass.
tail -c 1024 frame.pbm >/dev/shm/monofb/lcd0/fb
monofb text --layer reading@60x10+0+0 '21.5°C'
monofb snapshot - >/dev/null

kill $!
wait $!
grep -q '"last_error":null' /dev/shm/monofb/lcd0/status
