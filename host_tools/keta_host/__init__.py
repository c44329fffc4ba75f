"""The PC side of keta: the `keta` command and the library behind it."""

import sys

from keta_host.moved import Finder

sys.meta_path.insert(0, Finder)
