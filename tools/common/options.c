// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "common/options.h"

static int refuse(struct option_parser *parser, const char *word, const char *why)
{
	snprintf(parser->error, sizeof(parser->error), "option %.*s %s; see --help",
		 (int)strspn(word, "-abcdefghijklmnopqrstuvwxyz"), word, why);
	return OPTION_ERROR;
}

static int find_option(const struct option_spec *specs, const char *word)
{
	size_t len;

	if (!strcmp(word, "-h"))
		word = "--help";
	if (word[1] != '-')
		return -1;
	len = strcspn(word + 2, "=");
	for (int i = 0; specs[i].name; i++)
		if (strlen(specs[i].name) == len && !strncmp(specs[i].name, word + 2, len))
			return i;
	return -1;
}

int option_next(struct option_parser *parser)
{
	char *word, *equals;
	int index;

	if (*parser->next && !parser->operands_only && !strcmp(*parser->next, "--")) {
		parser->operands_only = true;
		parser->next++;
	}
	word = *parser->next;
	if (!word)
		return OPTION_END;
	parser->next++;
	parser->value = word;
	if (parser->operands_only || word[0] != '-' || !word[1] || isdigit((unsigned char)word[1]))
		return OPTION_OPERAND;

	index = find_option(parser->specs, word);
	if (index < 0)
		return refuse(parser, word, "is unknown");
	equals = strchr(word, '=');
	if (!parser->specs[index].value)
		return equals ? refuse(parser, word, "takes no value") : index;
	if (!equals && !*parser->next)
		return refuse(parser, word, "needs a value");
	parser->value = equals ? equals + 1 : *parser->next++;
	return index;
}
