# SPDX-License-Identifier: GPL-2.0-only
"""Sphinx configuration. The kernel-doc extension comes from a Linux source tree."""

import os
import sys

linux: str = os.environ["LINUX_SOURCE"]
sys.path.insert(0, os.path.join(linux, "Documentation", "sphinx"))

project: str = "rfid"
extensions: list[str] = ["kerneldoc"]
primary_domain: str = "c"
highlight_language: str = "none"
html_show_copyright: bool = False
c_id_attributes: list[str] = ["__user", "__force"]

kerneldoc_bin: str = os.path.join(linux, "scripts", "kernel-doc")
kerneldoc_srctree: str = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
