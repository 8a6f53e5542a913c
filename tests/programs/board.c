// Preloaded, this answers ioctls as a board's devices would, so that plain files can stand for them.
//
// The GPIO chip is a Pi 5's, which refuses GPIO9 as SPI has that pin. On I²C, chips answer at the
// addresses in $ANSWERING, and a driver holds those in $BOUND. Both are lists such as "3c 70".
// Each I²C message adds a line to the file $I2C_LOG: its address, and then its bytes, such as "3c 00 af".
// Opening the file $FORBIDDEN fails as it does where a control group forbids a device.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int fail(int error)
{
	errno = error;
	return -1;
}

static int is_listed(const char *variable, unsigned char address)
{
	const char *list = getenv(variable);
	char digits[3];

	snprintf(digits, sizeof digits, "%02x", address);
	return list && strstr(list, digits);
}

static int request_lines(struct gpio_v2_line_request *request, int chip)
{
	for (unsigned int line = 0; line < request->num_lines; line++)
		if (request->offsets[line] == 9)
			return fail(EINVAL);

	request->fd = dup(chip);
	return 0;
}

static void log_message(const struct i2c_msg *message)
{
	const char *path = getenv("I2C_LOG");
	FILE *log = path ? fopen(path, "a") : NULL;
	if (!log)
		return;

	fprintf(log, "%02x", message->addr);
	for (unsigned int byte = 0; byte < message->len; byte++)
		fprintf(log, " %02x", message->buf[byte]);
	fputc('\n', log);
	fclose(log);
}

static int transfer(const struct i2c_rdwr_ioctl_data *data)
{
	for (unsigned int message = 0; message < data->nmsgs; message++)
		log_message(&data->msgs[message]);

	return is_listed("ANSWERING", data->msgs[0].addr) ? (int)data->nmsgs : fail(ENXIO);
}

int open64(const char *path, int flags, ...)
{
	va_list args;
	va_start(args, flags);
	mode_t mode = va_arg(args, mode_t);
	va_end(args);

	const char *forbidden = getenv("FORBIDDEN");
	if (forbidden && strcmp(path, forbidden) == 0)
		return fail(EPERM);
	return openat64(AT_FDCWD, path, flags, mode);
}

int ioctl(int fd, unsigned long request, ...)
{
	va_list args;
	va_start(args, request);
	void *argument = va_arg(args, void *);
	va_end(args);

	switch ((unsigned int)request) {
	case GPIO_GET_CHIPINFO_IOCTL:
		*(struct gpiochip_info *)argument =
			(struct gpiochip_info){ .label = "pinctrl-rp1", .lines = 54 };
		return 0;
	case GPIO_V2_GET_LINE_IOCTL:
		return request_lines(argument, fd);
	case I2C_FUNCS:
		*(unsigned long *)argument = I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
		return 0;
	case I2C_SLAVE:
		return is_listed("BOUND", (unsigned long)argument) ? fail(EBUSY) : 0;
	case I2C_RDWR:
		return transfer(argument);
	case GPIO_V2_GET_LINEINFO_IOCTL:
	case GPIO_V2_LINE_GET_VALUES_IOCTL:
	case GPIO_V2_LINE_SET_VALUES_IOCTL:
	case I2C_PEC:
		return 0;
	}

	if (_IOC_TYPE(request) == SPI_IOC_MAGIC)
		return 0;
	return syscall(SYS_ioctl, fd, request, argument);
}
