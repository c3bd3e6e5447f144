/* SPDX-License-Identifier: GPL-2.0-only */
/* The inside of a DESFire card. */
#ifndef SIM_CARD_DESFIRE_MODEL_H
#define SIM_CARD_DESFIRE_MODEL_H

#include "desfire.h"

#define APPLICATIONS_MAX	28
#define FILES_MAX		32
#define KEYS_MAX		14
#define ALLOCATION_UNIT		32
#define NOT_AUTHENTICATED	(-1)

/* Key settings. */
#define MASTER_KEY_CHANGEABLE	BIT(0)
#define FREE_LISTING		BIT(1)
#define FREE_CREATION		BIT(2)
#define SETTINGS_CHANGEABLE	BIT(3)

struct file {
	uint8_t type;
	uint8_t comm;
	uint16_t rights;
	uint32_t size;		/* of the data, or of one record */
	uint32_t max_records;
	int32_t lower, upper, value, credit_limit;
	uint8_t value_options;
	struct buf data;	/* records: the oldest first */

	/* The open transaction. */
	struct {
		bool open;
		bool cleared;
		bool limited_credit;
		int64_t change;
		int64_t debits;
		struct buf data;	/* a backup file's mirror, or the new record */
	} shadow;
};

struct application {
	uint32_t aid;
	uint8_t settings;
	uint8_t key_count;
	uint8_t key_type;
	uint8_t key[KEYS_MAX][DESFIRE_KEY_MAX];
	uint8_t key_version[KEYS_MAX];
	struct file *file[FILES_MAX];
};

struct desfire {
	struct application master;
	struct application *application[APPLICATIONS_MAX];
	unsigned int application_count;
	unsigned int used;
	bool format_disabled;

	struct application *selected;
	int key;
	uint8_t chained;	/* the command whose frames are still passing, or 0 */
	bool receiving;
	struct buf chain;
};

/* One command on its way through the card. */
struct request {
	struct card *card;
	struct desfire *picc;
	struct application *app;
	uint8_t code;
	unsigned int comm;
	const uint8_t *args;
	size_t len;
	struct buf *out;
};

enum desfire_status need_master_key(const struct request *q, unsigned int unless_setting);
enum desfire_status allocate(struct desfire *picc, uint64_t bytes);
enum desfire_status programmed(const struct request *q);
enum desfire_status add_application(struct desfire *picc, const struct application *model);

uint64_t file_memory(const struct file *file);
void file_free(struct file *file);
void files_abort(struct application *app);
enum desfire_status file_list(const struct request *q);
enum desfire_status file_create(const struct request *q);
enum desfire_status file_delete(const struct request *q);
enum desfire_status file_get_settings(const struct request *q);
enum desfire_status file_change_settings(const struct request *q);
enum desfire_status file_read(const struct request *q);
enum desfire_status file_write(const struct request *q);
enum desfire_status file_get_value(const struct request *q);
enum desfire_status file_change_value(const struct request *q);
enum desfire_status file_read_records(const struct request *q);
enum desfire_status file_write_record(const struct request *q);
enum desfire_status file_clear_records(const struct request *q);
enum desfire_status files_end_transaction(const struct request *q);

#endif
