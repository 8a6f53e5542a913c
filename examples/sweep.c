// A bar that grows, through mmap, on a 128x64 display of format "mono":
//   cc -o sweep sweep.c && ./sweep [FB]
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { WIDTH = 128, HEIGHT = 64, STRIDE = WIDTH / 8 };

int main(int argc, char **argv)
{
	const char *root = getenv("MONOFB_ROOT");
	const char *name = getenv("MONOFB_DISPLAY");
	char usual[PATH_MAX];
	snprintf(usual, sizeof usual, "%s/%s/fb", root && *root ? root : "/dev/shm/monofb", name && *name ? name : "lcd0");
	const char *path = argc > 1 ? argv[1] : usual;

	int fd = open(path, O_RDWR);
	unsigned char *fb = fd < 0 ? MAP_FAILED : mmap(NULL, STRIDE * HEIGHT, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (fb == MAP_FAILED) {
		perror(path);
		return 1;
	}
	memset(fb, 0, STRIDE * HEIGHT);
	for (int x = 0; x < WIDTH; x++) {
		flock(fd, LOCK_EX); // optional: no frame is taken until the unlock
		for (int y = 24; y < 40; y++)
			fb[y * STRIDE + x / 8] |= 0x80 >> x % 8;
		flock(fd, LOCK_UN);
		futimens(fd, NULL); // optional: wakes the daemon now, not at its next look
		usleep(10000);
	}
	return 0;
}
