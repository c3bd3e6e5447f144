# SPDX-License-Identifier: GPL-2.0-only
PKGS_rfid-sim := json-c nettle
