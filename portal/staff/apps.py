from django.contrib.admin.apps import AdminConfig


class StaffConfig(AdminConfig):
    default_site = "portal.staff.site.StaffSite"

    def ready(self) -> None:
        super().ready()
        from django.contrib import admin

        from tariffs.core.admin_base import StaffAdmin

        # Libraries register pages that know nothing of sellers and roles.
        for model, page in list(admin.site._registry.items()):
            if not isinstance(page, StaffAdmin):
                admin.site.unregister(model)
