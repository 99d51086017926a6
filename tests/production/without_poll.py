"""Settings under which only the channel layer can bring news, and it soon forgets and gives up."""

from tests.support.impatient import *  # noqa: F403
from tests.support.impatient import CHANNEL_LAYERS

CATALOG_POLL_SECONDS = 3600
SOCKET_PATIENCE_SECONDS = 1
CHANNEL_LAYERS["default"]["CONFIG"]["group_expiry"] = 4
CHANNEL_LAYERS["default"]["CONFIG"]["hosts"][0]["socket_timeout"] = 6.5
