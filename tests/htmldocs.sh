#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
#
# Build the manual in build/html. A warning is a failure.
set -euo pipefail

cd "$(dirname "$0")/.."
LINUX_SOURCE=$(tests/vm/kernel.sh source)
export LINUX_SOURCE PYTHONDONTWRITEBYTECODE=1
# Sphinx does not repeat its warnings about a page that it has already read.
/usr/bin/python3 -m sphinx -q -E -W --keep-going -d build/doctrees Documentation build/html
