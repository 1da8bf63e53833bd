import pkgutil
from importlib import import_module

from django.contrib.admin.apps import SimpleAdminConfig

from portal.office.menu import Section


class OfficeConfig(SimpleAdminConfig):
    """It loads only our own pages. Those that libraries bring know nothing of sellers and roles."""

    default_site = "portal.office.admin_site.StaffSite"

    def ready(self) -> None:
        super().ready()
        for section in Section:
            package = import_module(f"portal.office.{section.value}")
            for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
                import_module(module.name)
