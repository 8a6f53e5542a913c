// Test-only: a gpiochip, an SPI controller and an I2C adapter that write all they see to one ordered log.
//   /sys/module/lcdrig/parameters/{gpio,spi,i2c}  write 1 or 0 to plug or unplug
//   the other parameters there                    limits and faults; 0 is none
//   /sys/kernel/debug/lcdrig/log                  read: the records; write: clear them
// A record is one line: "<monotonic ns> <event> <fields>". Input lines read low.
// This uses GPL-only symbols, so its licence has to stay compatible with the GPL.
#include <linux/debugfs.h>
#include <linux/gpio/driver.h>
#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/spi/spi.h>
#include <linux/vmalloc.h>

#define LINES 58
#define LOG_SIZE (64 << 20)
#define RECORD_MAX 160 /* without the payload */

static DEFINE_MUTEX(log_lock);
static char *log_text;
static size_t log_len;
static bool log_full;

static __printf(3, 4) void record(const void *data, size_t len, const char *fmt, ...)
{
	va_list args;
	char *p;

	mutex_lock(&log_lock);
	p = log_text + log_len;
	if (log_full)
		goto out;
	p += sprintf(p, "%llu ", ktime_get_ns());
	if (log_len + 2 * (len + RECORD_MAX) > LOG_SIZE) {
		log_full = true;
		p += sprintf(p, "OVERFLOW");
	} else {
		va_start(args, fmt);
		p += vscnprintf(p, RECORD_MAX - 32, fmt, args);
		va_end(args);
		p = bin2hex(p, data, len);
	}
	*p++ = '\n';
	log_len = p - log_text;
out:
	mutex_unlock(&log_lock);
}
#define note(...) record(NULL, 0, __VA_ARGS__)

static ssize_t log_read(struct file *f, char __user *to, size_t n, loff_t *pos)
{
	ssize_t ret;

	mutex_lock(&log_lock);
	ret = simple_read_from_buffer(to, n, pos, log_text, log_len);
	mutex_unlock(&log_lock);
	return ret;
}

static ssize_t log_clear(struct file *f, const char __user *from, size_t n, loff_t *pos)
{
	mutex_lock(&log_lock);
	log_len = 0;
	log_full = false;
	mutex_unlock(&log_lock);
	return n;
}

static const struct file_operations log_ops = {
	.owner = THIS_MODULE, .read = log_read, .write = log_clear,
};

/* GPIO */

static unsigned long levels, outputs;
static char name_text[LINES][8];
static const char *names[LINES];
/* Not gpio_chip.names: with that, 6.1 oopses on a replug while the old chip is still open. */
static const struct property_entry properties[] = {
	PROPERTY_ENTRY_STRING_ARRAY("gpio-line-names", names), {}
};
static struct fwnode_handle *node;

static int line_request(struct gpio_chip *gc, unsigned int n)
{
	note("request %u", n);
	return 0;
}

static void line_free(struct gpio_chip *gc, unsigned int n)
{
	note("free %u", n);
}

static int line_direction(struct gpio_chip *gc, unsigned int n)
{
	return test_bit(n, &outputs) ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int line_input(struct gpio_chip *gc, unsigned int n)
{
	clear_bit(n, &outputs);
	note("input %u", n);
	return 0;
}

static int line_output(struct gpio_chip *gc, unsigned int n, int value)
{
	set_bit(n, &outputs);
	assign_bit(n, &levels, value);
	note("output %u value=%d", n, !!value);
	return 0;
}

static int line_get(struct gpio_chip *gc, unsigned int n)
{
	int value = test_bit(n, &outputs) && test_bit(n, &levels);

	note("get %u value=%d", n, value);
	return value;
}

static void lines_set(struct gpio_chip *gc, unsigned long *mask, unsigned long *bits)
{
	unsigned int n;

	for_each_set_bit(n, mask, LINES)
		assign_bit(n, &levels, test_bit(n, bits));
	note("set mask=%08lx bits=%08lx", *mask, *bits & *mask);
}

static void line_set(struct gpio_chip *gc, unsigned int n, int value)
{
	unsigned long mask = BIT(n), bits = value ? mask : 0;

	lines_set(gc, &mask, &bits);
}

static struct platform_device *parent;
static struct gpio_chip *chip;

static int plug_gpio(bool on)
{
	int err;

	if (on == !!chip)
		return 0;
	if (!on) {
		gpiochip_remove(chip);
		kfree(chip);
		chip = NULL;
		return 0;
	}
	chip = kzalloc(sizeof(*chip), GFP_KERNEL);
	if (!chip)
		return -ENOMEM;
	*chip = (struct gpio_chip){
		.label = "pinctrl-bcm2711", .parent = &parent->dev, .owner = THIS_MODULE,
		.base = -1, .ngpio = LINES, .fwnode = node, .can_sleep = true,
		.request = line_request, .free = line_free, .get_direction = line_direction,
		.direction_input = line_input, .direction_output = line_output,
		.get = line_get, .set = line_set, .set_multiple = lines_set,
	};
	err = gpiochip_add_data(chip, NULL);
	if (err) {
		kfree(chip);
		chip = NULL;
	}
	return err;
}

/* Limits and faults of both buses */

static uint max_length, lose_every;
module_param(max_length, uint, 0600);
MODULE_PARM_DESC(max_length, "a longer message is refused");
module_param(lose_every, uint, 0600);
MODULE_PARM_DESC(lose_every, "one message in this many fails, and reaches no chip");

static bool is_too_long(size_t len)
{
	return max_length && len > max_length;
}

static bool is_lost(void)
{
	static uint count;

	if (!lose_every || ++count % lose_every)
		return false;
	note("lost");
	return true;
}

/* SPI */

static struct spi_controller *bus;

static void bus_select(struct spi_device *spi, bool level)
{
	note("cs %s level=%d", dev_name(&spi->dev), level);
}

static int bus_transfer(struct spi_controller *c, struct spi_device *spi, struct spi_transfer *t)
{
	if (is_too_long(t->len))
		return -EMSGSIZE;
	if (is_lost())
		return -ETIMEDOUT;

	record(t->tx_buf, t->tx_buf ? t->len : 0, "spi %s mode=%u hz=%u bits=%u len=%u tx=",
	       dev_name(&spi->dev), (unsigned int)(spi->mode & 3), t->speed_hz, t->bits_per_word, t->len);
	if (t->rx_buf)
		memset(t->rx_buf, 0, t->len);
	return 0;
}

static int plug_spi(bool on)
{
	/* spidev refuses the name "spidev"; this one is in its table. */
	struct spi_board_info info = { .modalias = "dh2228fv", .max_speed_hz = 125000000 };
	int err;

	if (on == !!bus)
		return 0;
	if (!on) {
		spi_unregister_controller(bus);
		bus = NULL;
		return 0;
	}
	bus = __spi_alloc_controller(&parent->dev, 0, false);
	if (!bus)
		return -ENOMEM;
	bus->bus_num = 0;
	bus->num_chipselect = 2;
	bus->mode_bits = SPI_CPOL | SPI_CPHA | SPI_CS_HIGH | SPI_NO_CS | SPI_3WIRE;
	bus->bits_per_word_mask = SPI_BPW_MASK(8);
	bus->set_cs = bus_select;
	bus->transfer_one = bus_transfer;
	err = spi_register_controller(bus);
	if (err) {
		spi_controller_put(bus);
		bus = NULL;
		return err;
	}
	for (info.chip_select = 0; info.chip_select < 2; info.chip_select++)
		if (!spi_new_device(bus, &info))
			return -ENODEV;
	return 0;
}

/* I2C, with devices where two kinds of backpack and an OLED usually are */

static u8 i2c_answer;
module_param(i2c_answer, byte, 0600);
MODULE_PARM_DESC(i2c_answer, "what every byte that is read holds");

static int i2c_errno;
module_param(i2c_errno, int, 0600);
MODULE_PARM_DESC(i2c_errno, "every message fails with this error");

static bool i2c_smbus_only;
module_param(i2c_smbus_only, bool, 0600);
MODULE_PARM_DESC(i2c_smbus_only, "the adapter that is plugged in next has only SMBus");

static bool has_device(u16 address)
{
	return address == 0x20 || address == 0x27 || address == 0x3c;
}

static int adapter_transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	int n;

	if (i2c_errno)
		return -i2c_errno;

	for (n = 0; n < count; n++) {
		/* As a CP2112, which takes no empty message either. */
		if (is_too_long(messages[n].len) || (max_length && !messages[n].len))
			return -EINVAL;
		if (!has_device(messages[n].addr) || is_lost())
			return -EREMOTEIO;

		if (messages[n].flags & I2C_M_RD) {
			memset(messages[n].buf, i2c_answer, messages[n].len);
			record(messages[n].buf, messages[n].len, "i2c rx=");
		} else {
			record(messages[n].buf, messages[n].len, "i2c tx=");
		}
	}
	return count;
}

static u32 adapter_functions(struct i2c_adapter *adapter)
{
	u32 all = I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;

	return max_length ? all & ~I2C_FUNC_SMBUS_QUICK : all;
}

/* Records the bytes that an SMBus call puts on the wire. */
static int smbus_transfer(struct i2c_adapter *adapter, u16 address, unsigned short flags, char direction,
			  u8 command, int size, union i2c_smbus_data *data)
{
	u8 sent[1 + I2C_SMBUS_BLOCK_MAX] = { command };
	struct i2c_msg messages[] = {
		{ .addr = address, .buf = sent, .len = 1 },
		{ .addr = address, .flags = I2C_M_RD, .len = 1 },
	};
	int count = 1;

	if (direction == I2C_SMBUS_READ) {
		if (size != I2C_SMBUS_BYTE_DATA)
			return -EOPNOTSUPP;
		messages[1].buf = &data->byte;
		count = 2;
	} else if (size == I2C_SMBUS_QUICK) {
		messages[0].len = 0;
	} else if (size == I2C_SMBUS_BYTE_DATA) {
		sent[1] = data->byte;
		messages[0].len = 2;
	} else if (size == I2C_SMBUS_WORD_DATA) {
		sent[1] = data->word;
		sent[2] = data->word >> 8;
		messages[0].len = 3;
	} else if (size == I2C_SMBUS_I2C_BLOCK_DATA) {
		memcpy(sent + 1, data->block + 1, data->block[0]); /* the core has checked the length */
		messages[0].len = 1 + data->block[0];
	} else if (size != I2C_SMBUS_BYTE) {
		return -EOPNOTSUPP;
	}
	return min(adapter_transfer(adapter, messages, count), 0);
}

static u32 smbus_functions(struct i2c_adapter *adapter)
{
	return I2C_FUNC_SMBUS_QUICK | I2C_FUNC_SMBUS_WRITE_BYTE | I2C_FUNC_SMBUS_BYTE_DATA |
	       I2C_FUNC_SMBUS_WRITE_WORD_DATA | I2C_FUNC_SMBUS_WRITE_I2C_BLOCK;
}

static int plug_i2c(bool on)
{
	static const struct i2c_algorithm algorithm = {
		.master_xfer = adapter_transfer, .functionality = adapter_functions,
	};
	static const struct i2c_algorithm smbus_algorithm = {
		.smbus_xfer = smbus_transfer, .functionality = smbus_functions,
	};
	static struct i2c_adapter adapter;
	static bool plugged;

	if (on == plugged)
		return 0;
	plugged = on;
	if (!on) {
		i2c_del_adapter(&adapter); /* waits until the device file is closed */
		return 0;
	}
	adapter = (struct i2c_adapter){ .name = "lcdrig", .nr = 1, .dev.parent = &parent->dev };
	adapter.algo = i2c_smbus_only ? &smbus_algorithm : &algorithm;
	return i2c_add_numbered_adapter(&adapter);
}

/* All devices start unplugged; the kernel serialises parameter writes. */

static int plug(const char *text, const struct kernel_param *kp)
{
	int (*action)(bool) = kp->arg;
	bool on;

	if (IS_ERR_OR_NULL(parent) || kstrtobool(text, &on))
		return -EINVAL;
	note("%s %s", on ? "plug" : "unplug", kp->name);
	return action(on);
}

static const struct kernel_param_ops plug_ops = { .set = plug };
module_param_cb(gpio, &plug_ops, plug_gpio, 0200);
module_param_cb(spi, &plug_ops, plug_spi, 0200);
module_param_cb(i2c, &plug_ops, plug_i2c, 0200);

static int __init lcdrig_init(void)
{
	struct dentry *dir;
	int n;

	for (n = 0; n < LINES; n++) {
		sprintf(name_text[n], "GPIO%d", n);
		names[n] = name_text[n];
	}
	node = fwnode_create_software_node(properties, NULL);
	if (IS_ERR(node))
		return PTR_ERR(node);
	log_text = vmalloc(LOG_SIZE);
	if (!log_text)
		return -ENOMEM;
	parent = platform_device_register_simple("lcdrig", PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(parent)) {
		vfree(log_text);
		return PTR_ERR(parent);
	}
	dir = debugfs_create_dir("lcdrig", NULL);
	debugfs_create_file("log", 0600, dir, NULL, &log_ops);
	return 0;
}
module_init(lcdrig_init); /* no exit: it lives as long as the guest */
MODULE_DESCRIPTION("Recording GPIO, SPI and I2C controllers for tests");
MODULE_LICENSE("Dual MIT/GPL");
