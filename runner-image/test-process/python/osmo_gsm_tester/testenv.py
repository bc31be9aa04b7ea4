"""The names that tests of 2024 import."""

from gsmlab_adapter import names as _names
from gsmlab_adapter.names import *  # noqa: F401, F403

tenv = _names.environment
