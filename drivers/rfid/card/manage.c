// SPDX-License-Identifier: GPL-2.0-only
/*
 * Managing a DESFire card, its applications, their keys and their files.
 */
#include "card/card.h"
#include "card/desfire.h"

/* The fields of &struct rfid_desfire that only some operations have */
#define HAS_DATA	BIT(0)
#define HAS_VALUE	BIT(1)
#define HAS_KEYS	BIT(2)
#define HAS_FILE	BIT(3)
#define HAS_NEW_KEY	BIT(4)

/**
 * struct rfid_manage_def - what an operation takes
 * @abilities: of the reader, beyond RFID_CAN_DESFIRE
 * @fields: HAS_DATA and its like, whether they are input or output
 * @needs_key: no card does it without authentication
 * @card_level: it works in application 0 only
 * @target_min: the least &rfid_desfire.target
 * @target_max: the greatest
 */
struct rfid_manage_def {
	u32 abilities;
	u8 fields;
	bool needs_key;
	bool card_level;
	u32 target_min;
	u32 target_max;
};

#define DIRECTORY	RFID_CAN_DESFIRE_DIRECTORY
#define KEYED		.needs_key = true
#define ON_CARD		.card_level = true
#define OF_APP		.target_min = 1, .target_max = DESFIRE_AID_MAX
#define OF_KEY		.target_max = RFID_APP_KEYS_MAX - 1
#define OF_FILE		.target_max = RFID_APP_FILES_MAX - 1

static const struct rfid_manage_def rfid_manage_defs[] = {
	[RFID_DESFIRE_GET_VERSION]	 = { DIRECTORY, HAS_DATA },
	[RFID_DESFIRE_GET_UID]		 = { RFID_CAN_DESFIRE_UID, HAS_DATA, KEYED },
	[RFID_DESFIRE_GET_FREE]		 = { RFID_CAN_DESFIRE_FREE, HAS_VALUE },
	[RFID_DESFIRE_FORMAT]		 = { KEYED, ON_CARD },
	[RFID_DESFIRE_CONFIGURE]	 = { RFID_CAN_DESFIRE_CONFIGURE, HAS_VALUE, KEYED,
					     ON_CARD },
	[RFID_DESFIRE_LIST_APPS]	 = { DIRECTORY, HAS_DATA, ON_CARD },
	[RFID_DESFIRE_CREATE_APP]	 = { 0, HAS_KEYS, ON_CARD, OF_APP },
	[RFID_DESFIRE_DELETE_APP]	 = { KEYED, OF_APP },
	[RFID_DESFIRE_GET_KEY_SETTINGS]	 = { 0, HAS_KEYS },
	[RFID_DESFIRE_SET_KEY_SETTINGS]	 = { 0, HAS_KEYS, KEYED },
	[RFID_DESFIRE_GET_KEY_VERSION]	 = { DIRECTORY, HAS_VALUE, OF_KEY },
	[RFID_DESFIRE_CHANGE_KEY]	 = { 0, HAS_NEW_KEY | HAS_VALUE, KEYED },
	[RFID_DESFIRE_LIST_FILES]	 = { DIRECTORY, HAS_DATA },
	[RFID_DESFIRE_CREATE_FILE]	 = { 0, HAS_FILE, OF_FILE },
	[RFID_DESFIRE_DELETE_FILE]	 = { OF_FILE },
	[RFID_DESFIRE_GET_FILE_SETTINGS] = { DIRECTORY, HAS_FILE, OF_FILE },
	[RFID_DESFIRE_SET_FILE_SETTINGS] = { DIRECTORY, HAS_FILE, OF_FILE },
};

/**
 * struct rfid_manage_change - a change under way
 * @change: see there
 * @before: what rfid_manage_holds() said beforehand
 */
struct rfid_manage_change {
	struct rfid_change change;
	int before;
};

static u8 rfid_manage_fields(const struct rfid_desfire *req)
{
	return (req->data || req->len ? HAS_DATA : 0) | (req->value ? HAS_VALUE : 0) |
	       (memchr_inv(&req->keys, 0, sizeof(req->keys)) ? HAS_KEYS : 0) |
	       (memchr_inv(&req->file, 0, sizeof(req->file)) ? HAS_FILE : 0) |
	       (memchr_inv(&req->new_key, 0, sizeof(req->new_key)) ? HAS_NEW_KEY : 0) |
	       (memchr_inv(&req->old_key, 0, sizeof(req->old_key)) ? HAS_NEW_KEY : 0);
}

static bool rfid_file_is_sound(const struct rfid_desfire_file *file, bool create)
{
	if (!file->comm || file->comm > RFID_COMM_FULL ||
	    file->flags & ~(RFID_FILE_F_LIMITED_CREDIT | RFID_FILE_F_FREE_VALUE) ||
	    (file->read_key | file->write_key | file->read_write_key | file->change_key) >
	    RFID_ACCESS_NEVER)
		return false;
	if (!create)
		return true;

	if (file->type == RFID_FILE_VALUE)
		return file->lower <= file->value && file->value <= file->upper;
	if (file->type >= RFID_FILE_LINEAR &&
	    (!file->max_records || file->max_records > DESFIRE_SIZE_MAX))
		return false;
	return file->type <= RFID_FILE_CYCLIC && file->size && file->size <= DESFIRE_SIZE_MAX;
}

static bool rfid_same_cipher(const struct rfid_key *a, const struct rfid_key *b)
{
	return desfire_crypto_bits(a->type) == desfire_crypto_bits(b->type);
}

static int rfid_check_new_key(struct rfid_desfire *req)
{
	const struct rfid_key *key = &req->req.key;
	struct rfid_key *old = &req->old_key, *new = &req->new_key;

	if (new->type < RFID_KEY_DES || req->value > U8_MAX ||
	    (req->value && new->type < RFID_KEY_AES))
		return -EINVAL;
	if (key->source && req->aid && !rfid_same_cipher(key, new))
		return -EINVAL;

	if (key->number == new->number)
		*old = (struct rfid_key){};
	else if (old->type < RFID_KEY_DES || !rfid_same_cipher(old, new) ||
		 old->number != new->number)
		return -EINVAL;
	return rfid_key_resolve(new) ?: rfid_key_resolve(old);
}

/* What can be refused without a reader */
int rfid_manage_check(struct rfid_desfire *req)
{
	const struct rfid_manage_def *def;
	bool sound = true, final = false;

	if (!req->op || req->op >= ARRAY_SIZE(rfid_manage_defs))
		return -EINVAL;
	def = &rfid_manage_defs[req->op];
	if (req->aid > (def->card_level ? 0 : DESFIRE_AID_MAX) ||
	    req->target < def->target_min || req->target > def->target_max ||
	    rfid_manage_fields(req) & ~def->fields)
		return -EINVAL;

	switch (req->op) {
	case RFID_DESFIRE_CONFIGURE:
		sound = req->value &&
			!(req->value & ~(RFID_CONFIG_NO_FORMAT | RFID_CONFIG_RANDOM_UID));
		fallthrough;
	case RFID_DESFIRE_FORMAT:
		final = true;
		break;
	case RFID_DESFIRE_CREATE_APP:
		sound = req->keys.count <= RFID_APP_KEYS_MAX && req->keys.type >= RFID_KEY_DES &&
			req->keys.type <= RFID_KEY_AES;
		break;
	case RFID_DESFIRE_SET_KEY_SETTINGS:
		final = !(req->keys.settings & DESFIRE_SETTINGS_OPEN);
		break;
	case RFID_DESFIRE_CHANGE_KEY:
		return rfid_check_new_key(req);
	case RFID_DESFIRE_CREATE_FILE:
		sound = rfid_file_is_sound(&req->file, true);
		break;
	case RFID_DESFIRE_SET_FILE_SETTINGS:
		sound = rfid_file_is_sound(&req->file, false);
		final = req->file.change_key == RFID_ACCESS_NEVER;
		break;
	}

	if (!sound)
		return -EINVAL;
	return final && !(req->req.flags & RFID_F_IRREVERSIBLE) ? -EPERM : 0;
}

static int rfid_manage_supported(struct rfid_job *job)
{
	const struct rfid_desfire *req = job->arg;
	const struct rfid_manage_def *def = &rfid_manage_defs[req->op];
	struct rfid_dev *dev = job->dev;
	u64 abilities = def->abilities;
	int err;

	if (req->op == RFID_DESFIRE_CREATE_FILE && req->file.type != RFID_FILE_STANDARD)
		abilities |= RFID_CAN_DESFIRE_TRANSACTIONS;
	err = rfid_app_check(job, abilities);

	if (!err && req->op == RFID_DESFIRE_CREATE_APP)
		err = rfid_app_check_type(dev, req->keys.type);
	if (!err && req->op == RFID_DESFIRE_CHANGE_KEY)
		err = rfid_app_check_type(dev, req->new_key.type) ?:
		      rfid_key_check_slot(dev, &req->new_key) ?:
		      rfid_key_check_slot(dev, &req->old_key);
	if (!err && def->needs_key && !req->req.key.source)
		err = -EACCES;
	if (!err && dev->dialect->desfire->check)
		err = dev->dialect->desfire->check(req);
	return err;
}

/* Ask something on the way. The answer's bytes go to &rfid_job.data, and the rest to @ask. */
static int rfid_manage_ask(struct rfid_job *job, struct rfid_desfire *ask, u32 op)
{
	const struct rfid_desfire *req = job->arg;
	const struct rfid_app app = { req->aid, &job->req->key };

	if (!rfid_can(job->dev, rfid_manage_defs[op].abilities))
		return -EOPNOTSUPP;
	*ask = (struct rfid_desfire){ .op = op, .aid = req->aid, .target = req->target };
	return rfid_app_ask(job, &app, ask, job->data);
}

/* 1 if this application opens with this key, 0 if it gives @refusal, or an error. */
static int rfid_manage_opens(struct rfid_job *job, u32 aid, const struct rfid_key *key, int refusal)
{
	struct rfid_desfire ask = { .op = RFID_DESFIRE_GET_UID, .aid = aid };
	const struct rfid_app app = { aid, key };
	int ret;

	/* A stateless reader opens an application only on its way to something else. */
	if (job->dev->dialect->stateless)
		ret = key->source ? rfid_app_ask(job, &app, &ask, job->data) : -EOPNOTSUPP;
	else
		ret = rfid_app_enter(job, &app);

	return ret == refusal ? 0 : min(ret, 0) ?: 1;
}

/* The old key opens as the new one if only their versions differ. 1, or an error. */
static int rfid_manage_version_holds(struct rfid_job *job)
{
	const struct rfid_desfire *req = job->arg;
	const struct rfid_key *key = &req->new_key;
	struct rfid_desfire ask = { .op = RFID_DESFIRE_GET_KEY_VERSION, .aid = req->aid };
	const struct rfid_app app = { req->aid, key };
	u32 version = req->value;
	unsigned int i;

	if (!rfid_can(job->dev, RFID_CAN_DESFIRE_DIRECTORY) || key->source != RFID_KEY_SRC_INLINE)
		return 1;

	/* A DES key's version is the low bits of its first eight bytes. */
	for (i = 0; i < BITS_PER_BYTE && key->type < RFID_KEY_AES; i++)
		version = (u8)(version << 1 | (key->data[i] & 1));

	ask.target = key->number;
	return rfid_app_ask(job, &app, &ask, job->data) ?: ask.value == version ? 1 : -EIO;
}

static int rfid_manage_key_holds(struct rfid_job *job)
{
	const struct rfid_desfire *req = job->arg;
	int ret;

	/* A right key is rejected too, if the card drops out just then. */
	ret = rfid_manage_opens(job, req->aid, &req->new_key, -EKEYREJECTED) ?:
	      rfid_manage_opens(job, req->aid, &req->new_key, -EKEYREJECTED);
	if (ret)
		return ret < 0 ? ret : rfid_manage_version_holds(job);

	/* The key in use must still work; a wrong old key is why the card refused. */
	return rfid_manage_opens(job, req->aid, &req->req.key, -EKEYREJECTED) > 0 ? 0 : -EIO;
}

/* Is the card as the request would leave it? 1, 0, or why that cannot be seen. */
static int rfid_manage_holds(struct rfid_job *job)
{
	static const struct rfid_key no_key;
	const struct rfid_desfire *req = job->arg;
	struct rfid_desfire ask;
	int ret;

	switch (req->op) {
	case RFID_DESFIRE_FORMAT:
		ret = rfid_manage_ask(job, &ask, RFID_DESFIRE_LIST_APPS);
		return ret < 0 ? ret : !ret;
	case RFID_DESFIRE_CREATE_APP:
	case RFID_DESFIRE_DELETE_APP:
		ret = rfid_manage_opens(job, req->target, &no_key, -ENOENT);
		return ret < 0 ? ret : ret == (req->op == RFID_DESFIRE_CREATE_APP);
	case RFID_DESFIRE_SET_KEY_SETTINGS:
		return rfid_manage_ask(job, &ask, RFID_DESFIRE_GET_KEY_SETTINGS) ?:
		       ask.keys.settings == req->keys.settings;
	case RFID_DESFIRE_CHANGE_KEY:
		return rfid_manage_key_holds(job);
	case RFID_DESFIRE_CREATE_FILE:
	case RFID_DESFIRE_DELETE_FILE:
		ret = rfid_manage_ask(job, &ask, RFID_DESFIRE_GET_FILE_SETTINGS);
		if (ret && ret != -ENOENT)
			return ret;
		return (ret == 0) == (req->op == RFID_DESFIRE_CREATE_FILE);
	case RFID_DESFIRE_SET_FILE_SETTINGS:
		return rfid_manage_ask(job, &ask, RFID_DESFIRE_GET_FILE_SETTINGS) ?:
		       ask.file.comm == req->file.comm &&
		       desfire_rights(&ask.file) == desfire_rights(&req->file);
	default:
		return -EOPNOTSUPP;
	}
}

/* Did the card go away, or the line fail? Any other error is merely no answer. */
static bool rfid_manage_cut_off(int err)
{
	return err == -ESTALE || rfid_link_error(err) || rfid_fatal_error(err);
}

/* Look until two looks agree, where the line has no checksum. */
static int rfid_manage_holds_sure(struct rfid_job *job)
{
	int ret = rfid_manage_holds(job), last;
	unsigned int i;

	for (i = 1; job->dev->reader.unchecked && !rfid_manage_cut_off(ret); i++) {
		last = ret;
		ret = i < RFID_AGREE_ATTEMPTS ? rfid_manage_holds(job) : -EBADMSG;
		if (ret == last)
			break;
	}
	return ret;
}

static int rfid_manage_inspect(struct rfid_job *job, const struct rfid_change *change, bool acked)
{
	const struct rfid_manage_change *manage =
		container_of(change, struct rfid_manage_change, change);
	const struct rfid_desfire *req = job->arg;
	int ret;

	/* What exists cannot have been created, nor deleted what does not. */
	if (manage->before > 0 && !acked)
		return RFID_FOUND_OLD;

	ret = rfid_manage_holds_sure(job);
	if (rfid_manage_cut_off(ret))
		return ret;
	if (!ret)
		return RFID_FOUND_OLD;
	/* A key that was garbled on its way is acknowledged all the same. */
	if (ret < 0 && req->op == RFID_DESFIRE_CHANGE_KEY)
		return RFID_FOUND_NEITHER;
	return acked || (ret > 0 && !manage->before) ? RFID_FOUND_NEW : RFID_FOUND_NEITHER;
}

/* What must be known before a change is sent. Returns what is then &rfid_manage_change.before. */
static int rfid_manage_survey(struct rfid_job *job)
{
	struct rfid_desfire *req = job->arg;
	struct rfid_desfire ask;
	int ret;

	switch (req->op) {
	case RFID_DESFIRE_CREATE_APP:
	case RFID_DESFIRE_DELETE_APP:
	case RFID_DESFIRE_CREATE_FILE:
	case RFID_DESFIRE_DELETE_FILE:
		return rfid_manage_holds(job);
	case RFID_DESFIRE_SET_FILE_SETTINGS:
		/* The command is enciphered, unless anyone may give it. */
		ret = rfid_manage_ask(job, &ask, RFID_DESFIRE_GET_FILE_SETTINGS);
		req->value = RFID_COMM_FULL;
		if (!req->req.key.source || (!ret && ask.file.change_key == RFID_ACCESS_FREE))
			req->value = RFID_COMM_PLAIN;
		return rfid_manage_cut_off(ret) ? ret : 0;
	default:
		return 0;
	}
}

static int rfid_manage_change(struct rfid_job *job, const struct rfid_app *app)
{
	struct rfid_manage_change manage = { { rfid_manage_inspect } };
	struct rfid_desfire *req = job->arg;
	u32 value = req->value;
	int err;

	/* The card must have answered during this request; see rfid_sector_prepare(). */
	rfid_session_forget(job->dev);
	manage.before = rfid_manage_survey(job);
	if (rfid_manage_cut_off(manage.before) || manage.before == -EKEYREJECTED)
		return manage.before;
	job->req->result.card_code = 0;

	err = rfid_app_enter(job, app);
	if (err)
		return err;

	err = rfid_tag_op(job, job->dev->dialect->desfire->manage, app, req, job->data);
	req->value = value;
	manage.change.renames = req->op == RFID_DESFIRE_CONFIGURE && value & RFID_CONFIG_RANDOM_UID;
	rfid_session_forget(job->dev);
	err = rfid_app_settle(job, &manage.change, min(err, 0));

	/* A wrong old key makes the new one fail the card's check. */
	return err == -EPROTO && req->op == RFID_DESFIRE_CHANGE_KEY ? -EKEYREJECTED : err;
}

static int rfid_manage_on_tag(struct rfid_job *job)
{
	struct rfid_desfire *req = job->arg;
	const struct rfid_app app = { req->aid, &job->req->key };
	int ret;

	if (desfire_op_changes(req->op))
		return rfid_manage_change(job, &app);

	ret = rfid_app_ask(job, &app, req, job->data);
	if (ret < 0)
		return ret;
	if (ret > req->len)
		return -EMSGSIZE;
	job->req->result.done = ret;
	return 0;
}

/* &rfid_job.data has room for RFID_DESFIRE_ANSWER_MAX bytes. */
int rfid_manage_run(struct rfid_job *job)
{
	return rfid_manage_supported(job) ?: rfid_job_on_tag(job, rfid_manage_on_tag);
}
