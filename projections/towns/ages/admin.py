"""The admin pages of towns' ages."""

import projections.admin.town_ages  # noqa: F401
