// Preloaded on the emulated Pi, whose mainline kernel has no /dev/gpiomem. run-pi3.sh gives /dev/mem
// that name, and this moves a mapping of it to the GPIO page, as the real driver does.
//
// It also counts the calls to the GPIO character device, as the length of /tmp/gpio-calls.
#define _GNU_SOURCE
#include <fcntl.h>
#include <linux/ioctl.h>
#include <stdarg.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define PI_3_GPIO_PAGE 0x3f200000
#define MMAP2_UNIT 4096
#define GPIO_IOCTL_TYPE 0xb4

static int is_dev_mem(int fd)
{
	struct stat64 about;

	return fstat64(fd, &about) == 0 && S_ISCHR(about.st_mode) && about.st_rdev == makedev(1, 1);
}

void *mmap64(void *address, size_t length, int protection, int flags, int fd, off64_t offset)
{
	if (is_dev_mem(fd))
		offset = PI_3_GPIO_PAGE;
	return (void *)syscall(SYS_mmap2, address, length, protection, flags, fd, (long)(offset / MMAP2_UNIT));
}

void *mmap(void *address, size_t length, int protection, int flags, int fd, off_t offset)
{
	return mmap64(address, length, protection, flags, fd, offset);
}

static void count_call(void)
{
	static int counter = -1;

	if (counter < 0)
		counter = open("/tmp/gpio-calls", O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0644);
	if (write(counter, "x", 1) != 1)
		_exit(99);
}

int ioctl(int fd, unsigned long request, ...)
{
	va_list arguments;
	void *argument;

	va_start(arguments, request);
	argument = va_arg(arguments, void *);
	va_end(arguments);

	if (_IOC_TYPE(request) == GPIO_IOCTL_TYPE)
		count_call();
	return syscall(SYS_ioctl, fd, request, argument);
}
