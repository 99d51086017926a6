"""The admin panel: its first page, and the pages that each feature registers."""

from django.contrib import admin
from django.contrib.auth.admin import GroupAdmin, UserAdmin
from django.contrib.auth.models import Group, User

import projections.admin.town_ages
import projections.datasets.admin.uploads
import projections.drivers.admin
import projections.fetching.admin
import projections.revisions.admin.revisions
import projections.school_age.admin
import projections.towns.areas.admin
import projections.towns.fit.admin
import projections.towns.outlines.admin  # noqa: F401
from projections.datasets.admin.permissions import Logged

admin.site.unregister([Group, User])


@admin.register(User)
class OperatorAdmin(Logged, UserAdmin):  # type: ignore[type-arg]
    pass


@admin.register(Group)
class LoggedGroupAdmin(Logged, GroupAdmin):
    pass
