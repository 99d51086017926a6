from django.contrib import admin
from django.urls import include, path

from popclock.openapi import api

urlpatterns = [
    path("admin/", admin.site.urls),
    path("api/", api.urls),
    path("", include("popclock.embeds.urls")),
    path("", include("popclock.page_urls")),
]
handler500 = "popclock.outages.server_error"
