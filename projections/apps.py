from importlib import import_module

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _

# Each has a module `registration`. A first start installs their bundled data in this order.
FEATURES = (
    "revisions",
    "towns.fit",
    "scenarios",
    "drivers",
    "school_age",
    "towns.ages",
    "towns.outlines",
    "towns.areas",
    "fetching",
)


class ProjectionsConfig(AppConfig):
    name = "projections"
    verbose_name = _("Projections")

    def ready(self) -> None:
        for feature in FEATURES:
            import_module(f"{self.name}.{feature}.registration")
        import_module(f"{self.name}.public")
        import_module(f"{self.name}.tasks")
