/* A framebuffer program that checks each answer of a 128x64 device, and ends with a pattern panned
 * into view on its second page. It is built statically, for 32 and for 64 bits. */
#define _GNU_SOURCE
#define _FILE_OFFSET_BITS 64
#include <errno.h>
#include <fcntl.h>
#include <linux/fb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "check.h"

#define DEVICE "/dev/fb0"
#define WIDTH 128
#define HEIGHT 64
#define UNTOUCHED 0x5a

static int is_framebuffer(const struct stat *status) {
    return S_ISCHR(status->st_mode) && status->st_rdev == makedev(29, 0) && status->st_size == 0 &&
           status->st_uid == geteuid() && status->st_blksize == 4096;
}

static void check_file(int fd) {
    struct stat by_path, by_descriptor;
    CHECK(stat(DEVICE, &by_path) == 0 && is_framebuffer(&by_path));
    CHECK(fstat(fd, &by_descriptor) == 0 && is_framebuffer(&by_descriptor));
    CHECK(by_path.st_ino == by_descriptor.st_ino);

    /* The older calls, which this C library no longer makes but others do. */
#ifdef SYS_fstat64
    CHECK(syscall(SYS_stat64, DEVICE, &by_path) == 0 && is_framebuffer(&by_path));
    CHECK(syscall(SYS_lstat64, DEVICE, &by_path) == 0 && is_framebuffer(&by_path));
    CHECK(syscall(SYS_fstatat64, AT_FDCWD, DEVICE, &by_path, 0) == 0 && is_framebuffer(&by_path));
    CHECK(syscall(SYS_fstat64, fd, &by_descriptor) == 0 && is_framebuffer(&by_descriptor));
#else
    CHECK(syscall(SYS_fstat, fd, &by_descriptor) == 0 && is_framebuffer(&by_descriptor));
#endif
#ifdef SYS_open
    CHECK(syscall(SYS_open, DEVICE, O_RDONLY) >= 0);
    CHECK(syscall(SYS_creat, DEVICE, 0600) >= 0);
#endif

    CHECK(access(DEVICE, R_OK | W_OK) == 0);
    FAILS(access(DEVICE, X_OK), EACCES);
    FAILS(open(DEVICE, O_RDWR | O_CREAT | O_EXCL, 0600), EEXIST);
    FAILS(write(open(DEVICE, O_RDONLY), "x", 1), EBADF);
    CHECK(ftruncate(fd, 0) == -1);

    CHECK(fcntl(fd, F_GETFD) == 0);
    CHECK(fcntl(open(DEVICE, O_RDWR | O_CLOEXEC), F_GETFD) == FD_CLOEXEC);
}

static int sysfs_says(const char *name, const char *expected) {
    char path[80], text[80] = "";
    snprintf(path, sizeof path, "/sys/class/graphics/fb0/%s", name);

    int fd = open(path, O_RDONLY);
    return read(fd, text, sizeof text - 1) > 0 && strcmp(text, expected) == 0;
}

static struct fb_fix_screeninfo fixed_info(int fd, unsigned bytes_a_pixel) {
    struct {
        struct fb_fix_screeninfo fix;
        char after;
    } room;
    memset(&room, UNTOUCHED, sizeof room);

    CHECK(ioctl(fd, FBIOGET_FSCREENINFO, &room.fix) == 0);
    CHECK(room.after == UNTOUCHED && room.fix.reserved[1] == 0);

    CHECK(strcmp(room.fix.id, "monofb") == 0);
    CHECK(room.fix.type == FB_TYPE_PACKED_PIXELS && room.fix.visual == FB_VISUAL_TRUECOLOR);
    CHECK(room.fix.xpanstep == 0 && room.fix.ypanstep == 1 && room.fix.ywrapstep == 0);
    CHECK(room.fix.line_length == WIDTH * bytes_a_pixel);
    CHECK(room.fix.smem_len >= 2 * HEIGHT * room.fix.line_length);
    return room.fix;
}

static void check_bad_requests(int fd) {
    void *read_only = mmap(NULL, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    FAILS(ioctl(fd, FBIOGET_VSCREENINFO, read_only), EFAULT);

    unsigned long with_pointer[] = {FBIOGET_VSCREENINFO, FBIOPUT_VSCREENINFO, FBIOGET_FSCREENINFO,
                                    FBIOPAN_DISPLAY,     FBIO_WAITFORVSYNC,   FBIOGETCMAP,
                                    FBIOPUTCMAP};
    for (size_t i = 0; i < sizeof with_pointer / sizeof *with_pointer; i++) {
        FAILS(ioctl(fd, with_pointer[i], NULL), EFAULT);
        FAILS(ioctl(fd, with_pointer[i], (void *)-2), EFAULT);
    }
    FAILS(syscall(SYS_openat, AT_FDCWD, 8, O_RDONLY), EFAULT);

    struct fb_var_screeninfo var;
    FAILS(ioctl(open("/dev/null", O_RDONLY), FBIOGET_VSCREENINFO, &var), ENOTTY);
    FAILS(ioctl(999, FBIOGET_VSCREENINFO, &var), EBADF);
    FAILS(ioctl(fd, FBIOGET_CON2FBMAP, &var), ENOTTY);
    FAILS(ioctl(fd, FBIOBLANK, 5), EINVAL);
}

static void check_color_map(int fd) {
    __u16 red[2], green[2], blue[2];
    struct fb_cmap map = {.start = 254, .len = 2, .red = red, .green = green, .blue = blue};

    CHECK(ioctl(fd, FBIOGETCMAP, &map) == 0);
    CHECK(red[0] == 0xfefe && green[1] == 0xffff && blue[1] == 0xffff);
    CHECK(ioctl(fd, FBIOPUTCMAP, &map) == 0);
}

static void ask_for_second_page(int fd, struct fb_var_screeninfo *var) {
    struct fb_var_screeninfo wanted = *var;
    wanted.yoffset = HEIGHT;
    FAILS(ioctl(fd, FBIOPAN_DISPLAY, &wanted), EINVAL);

    wanted = (struct fb_var_screeninfo){.xres = 640, .yres = 480, .yres_virtual = 960,
                                        .bits_per_pixel = 8, .activate = FB_ACTIVATE_TEST};
    CHECK(ioctl(fd, FBIOPUT_VSCREENINFO, &wanted) == 0);
    CHECK(wanted.xres == WIDTH && wanted.yres == HEIGHT && wanted.yres_virtual == 2 * HEIGHT);
    CHECK(wanted.bits_per_pixel == var->bits_per_pixel);
    CHECK(sysfs_says("virtual_size", "128,64\n"));

    var->yres_virtual = 2 * HEIGHT;
    CHECK(ioctl(fd, FBIOPUT_VSCREENINFO, var) == 0 && var->yres_virtual == 2 * HEIGHT);
    CHECK(sysfs_says("virtual_size", "128,128\n"));

    var->yoffset = HEIGHT + 1;
    FAILS(ioctl(fd, FBIOPAN_DISPLAY, var), EINVAL);
}

int main(void) {
    int fd = open(DEVICE, O_RDWR);
    CHECK(fd >= 0);
    check_file(fd);

    struct fb_var_screeninfo var;
    CHECK(ioctl(fd, FBIOGET_VSCREENINFO, &var) == 0);
    CHECK(var.xres == WIDTH && var.yres == HEIGHT && var.yres_virtual == HEIGHT);
    CHECK(var.red.offset == (var.bits_per_pixel == 32 ? 16 : 11));
    CHECK(sysfs_says("bits_per_pixel", var.bits_per_pixel == 32 ? "32\n" : "16\n"));

    unsigned bytes_a_pixel = var.bits_per_pixel / 8;
    struct fb_fix_screeninfo fix = fixed_info(fd, bytes_a_pixel);
    check_bad_requests(fd);
    check_color_map(fd);
    ask_for_second_page(fd, &var);

    char *memory = mmap(NULL, fix.smem_len, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    CHECK(memory != MAP_FAILED);
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            char *pixel = memory + (HEIGHT + y) * fix.line_length + x * bytes_a_pixel;
            memset(pixel, (x * x + 3 * y) % 7 < 3 ? 0xff : 0, bytes_a_pixel);
        }
    }

    __u32 output = 0;
    var.yoffset = HEIGHT;
    var.activate = FB_ACTIVATE_VBL;
    CHECK(ioctl(fd, FBIO_WAITFORVSYNC, &output) == 0);
    CHECK(ioctl(fd, FBIOPAN_DISPLAY, &var) == 0);
    CHECK(sysfs_says("pan", "0,64\n"));

    /* With a line on standard input, it blanks the screen until the next one. */
    if (getchar() == '\n') {
        CHECK(ioctl(fd, FBIOBLANK, FB_BLANK_POWERDOWN) == 0);
        getchar();
        CHECK(ioctl(fd, FBIOBLANK, FB_BLANK_UNBLANK) == 0);
    }
    return 0;
}
