"""Where fetched tables and lists are kept."""

import os
from functools import lru_cache

import platformdirs


def data_folder() -> str:
    return _folder_for(os.environ.get("XDG_DATA_HOME"), os.environ.get("HOME"))


@lru_cache(maxsize=1)
def _folder_for(*_environment: str | None) -> str:
    """Cached, since every look-up of the Earth's angle needs it."""
    return platformdirs.user_data_dir("indi_vispan")
