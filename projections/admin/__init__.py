"""The admin panel: its first page, and the pages that each feature registers."""

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

import projections.datasets.admin.uploads
import projections.drivers.admin
import projections.fetching.admin
import projections.revisions.admin.revisions
import projections.school_age.admin
import projections.towns.ages.admin
import projections.towns.areas.admin
import projections.towns.areas.custom_admin
import projections.towns.fit.admin
import projections.towns.outlines.admin  # noqa: F401

admin.site.site_header = admin.site.site_title = "Popclock"
admin.site.index_title = _("Admin panel")
admin.site.enable_nav_sidebar = False
