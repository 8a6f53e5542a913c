# shellcheck shell=bash source=tests/guest/common.sh
# `monofb exec` beside a real /dev/fb0 and a real console, for a user who may write to both.
. ./common.sh
modprobe bochs
eventually test -c /dev/fb0
useradd -G video painter
chmod 666 /dev/fb0 /dev/tty0
echo 1 >/proc/sys/kernel/yama/ptrace_scope

monofb run lcd0.toml --simulate &
eventually has lcd0 running
printf '\033[?25l' >/dev/tty1
real_screen=$(md5sum </dev/fb0)
head -c 32768 /dev/zero | tr '\0' '\377' >white

for option in '' --no-trace; do
    for program in pan-64 pan-32; do
        monofb clear
        as painter monofb exec $option -- $program
        monofb snapshot - | cmp - panned.pbm
    done

    # An orphan's memory can be read too, although only a process's ancestors may do so here.
    monofb clear
    as painter monofb exec $option -- sh -c '(sleep 1; pan-64) &'
    eventually cmp /dev/shm/monofb/lcd0/glass.pbm panned.pbm

    # A child of root's that becomes another user keeps the device.
    monofb clear
    monofb exec $option -- setpriv --reuid=painter dd if=white of=/dev/fb0
    monofb snapshot - | tail -c 1024 | cmp -n 1024 - white
done

as painter monofb exec -- storm-64
as painter monofb exec -- storm-32

ln -s /dev/fb0 /tmp/link
as painter monofb exec -- sh -c 'cd /dev; head -c 9999 /dev/urandom | tee fb0 ./fb0 /tmp/link >/dev/null'
[ "$(as painter monofb exec -- cat /sys/class/graphics/fb0/name)" = monofb ]
[ "$(md5sum </dev/fb0)" = "$real_screen" ]

# With KDSETMODE, this asks for graphics. With KDGETMODE, it then prints 1 for graphics and 0 for text.
# shellcheck disable=SC2016
take_console='open(T, "+</dev/tty0"); ioctl(T, 0x4b3a, 1) or die; ioctl(T, 0x4b3b, $mode); print ord $mode'
[ "$(monofb exec -- perl -e "$take_console")" = 0 ]
[ "$(perl -e "$take_console")" = 1 ]

install -m 4755 /usr/bin/id /var/tmp/id
[ "$(as painter /var/tmp/id -un)" = root ]
[ "$(as painter monofb exec -- /var/tmp/id -un)" = painter ]

# A program that may not be read hides its memory too. It must not get the real screen's answers.
install -m 711 "$(command -v fbset)" /var/tmp/fbset
fails 1 'hides its memory' as painter monofb exec -- /var/tmp/fbset

echo 2 >/proc/sys/kernel/yama/ptrace_scope
fails 1 'ptrace_scope is 2.*Xvfb' as painter monofb exec -- true
