// SPDX-License-Identifier: GPL-2.0-only
/*
 * Readers on a UART that the device tree or ACPI describes.
 */
#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/regulator/consumer.h>
#include <linux/rfid.h>
#include <linux/serdev.h>

#include "compat.h"
#include "dialect/list.h"
#include "transport/transport.h"

#define RFID_RESET_PULSE_MS	100

static ssize_t rfid_serdev_write(void *line, const u8 *buf, size_t len)
{
	return serdev_device_write_buf(line, buf, len);
}

static u32 rfid_serdev_set_baud(void *line, u32 baud)
{
	serdev_device_wait_until_sent(line, msecs_to_jiffies(RFID_FLUSH_MS));
	return serdev_device_set_baudrate(line, baud);
}

static int rfid_serdev_set_rts(void *line, bool asserted)
{
	return serdev_device_set_rts(line, asserted);
}

static const struct rfid_transport rfid_serdev_transport = {
	.write = rfid_serdev_write,
	.set_baud = rfid_serdev_set_baud,
	.set_rts = rfid_serdev_set_rts,
};

static rfid_serdev_count_t rfid_serdev_receive(struct serdev_device *serdev, const u8 *buf,
					       size_t len)
{
	rfid_port_receive(serdev_device_get_drvdata(serdev), buf, len);
	return len;
}

static void rfid_serdev_writable(struct serdev_device *serdev)
{
	rfid_port_writable(serdev_device_get_drvdata(serdev));
}

static const struct serdev_device_ops rfid_serdev_ops = {
	.receive_buf = rfid_serdev_receive,
	.write_wakeup = rfid_serdev_writable,
};

/* Each child node is a reader on a shared line. Returns how many there are. */
static int rfid_serdev_addresses(struct device *dev, u8 *addresses)
{
	struct fwnode_handle *child;
	int count = 0;
	u32 reg;

	device_for_each_child_node(dev, child) {
		if (count == RFID_READERS_MAX || fwnode_property_read_u32(child, "reg", &reg) ||
		    reg > U8_MAX) {
			fwnode_handle_put(child);
			return dev_err_probe(dev, -EINVAL,
					     "up to %d child nodes, each with an address in reg\n",
					     RFID_READERS_MAX);
		}
		addresses[count++] = reg;
	}
	return count;
}

static int rfid_serdev_power_up(struct device *dev)
{
	struct gpio_desc *reset;
	int err;

	reset = devm_gpiod_get_optional(dev, "reset", GPIOD_OUT_HIGH);
	if (IS_ERR(reset))
		return dev_err_probe(dev, PTR_ERR(reset), "cannot get the reset line\n");

	if (device_property_present(dev, "vcc-supply")) {
		err = devm_regulator_get_enable(dev, "vcc");
		if (err)
			return dev_err_probe(dev, err, "cannot turn the supply on\n");
	}

	if (reset) {
		msleep(RFID_RESET_PULSE_MS);
		gpiod_set_value_cansleep(reset, 0);
	}
	return 0;
}

static void rfid_serdev_put_port(void *port)
{
	rfid_port_put(port);
}

static void rfid_serdev_remove_port(void *port)
{
	rfid_port_remove(port);
}

static int rfid_serdev_probe(struct serdev_device *serdev)
{
	const struct rfid_dialect *dialect = device_get_match_data(&serdev->dev);
	struct device *dev = &serdev->dev;
	u8 addresses[RFID_READERS_MAX];
	struct rfid_port *port;
	int count, err;
	u32 baud;

	if (!dialect)
		return -ENODEV;
	if (device_property_read_u32(dev, "current-speed", &baud))
		baud = dialect->rates[0];
	count = rfid_serdev_addresses(dev, addresses);
	if (count < 0)
		return count;

	err = rfid_serdev_power_up(dev);
	if (err)
		return err;

	port = rfid_port_create(&rfid_serdev_transport, serdev, dev);
	if (!port)
		return -ENOMEM;
	serdev_device_set_drvdata(serdev, port);
	serdev_device_set_client_ops(serdev, &rfid_serdev_ops);

	/* Undone in reverse: the readers go, the line closes, the port is freed. */
	err = devm_add_action_or_reset(dev, rfid_serdev_put_port, port) ?:
	      devm_serdev_device_open(dev, serdev) ?:
	      devm_add_action_or_reset(dev, rfid_serdev_remove_port, port);
	if (err)
		return err;

	serdev_device_set_flow_control(serdev, false);
	err = rfid_port_declare(port, dialect, baud, addresses, count);
	if (err)
		return dev_err_probe(dev, err, "cannot add %s readers at %u baud\n",
				     dialect->name, baud);
	return 0;
}

static struct serdev_device_driver rfid_serdev_driver = {
	.driver.name = "rfid",
	.probe = rfid_serdev_probe,
};

int rfid_serdev_init(void)
{
	rfid_serdev_driver.driver.of_match_table = rfid_dialect_matches();
	return serdev_device_driver_register(&rfid_serdev_driver);
}

void rfid_serdev_exit(void)
{
	serdev_device_driver_unregister(&rfid_serdev_driver);
}
