from importlib import import_module

from django.apps import AppConfig
from django.contrib.admin import apps as admin_apps
from django.utils.translation import gettext_lazy as _

# Each has a module `registration`. A first start installs their bundled data in this order.
FEATURES = (
    "revisions",
    "towns.fit",
    "world",
    "scenarios",
    "drivers",
    "school_age",
    "towns.ages",
    "towns.outlines",
    "towns.areas",
    "fetching",
)


def register_features() -> None:
    for feature in FEATURES:
        import_module(f"projections.{feature}.registration")


class PanelConfig(admin_apps.AdminConfig):
    default = False
    default_site = "projections.datasets.admin.site.Panel"


class ProjectionsConfig(AppConfig):
    name = "projections"
    verbose_name = _("Projections")

    def ready(self) -> None:
        register_features()
        import_module(f"{self.name}.public")
        import_module(f"{self.name}.tasks")
