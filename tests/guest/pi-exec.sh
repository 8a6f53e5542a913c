# shellcheck shell=sh
# `monofb exec` on the emulated Pi 3: a 64-bit system, and a 32-bit one on the same kernel.
monofb run lcd0.toml --simulate &
until grep -qs running /dev/shm/monofb/lcd0/status; do sleep 0.1; done

# check MONOFB BITS: runs the programs of that many bits.
check() {
    for option in '' --no-trace; do
        monofb clear
        "$1" exec $option -- "pan-$2" </dev/null
        monofb snapshot - | cmp - panned.pbm
    done
    "$1" exec -- "storm-$2" 10
}

check monofb 64
check monofb 32
check monofb-32 32

# A 32-bit monofb has no device for a 64-bit program, such as busybox, but does not harm it.
monofb-32 exec -- sh -c 'test -c /dev/fb0; cat lcd0.toml' | cmp - lcd0.toml
