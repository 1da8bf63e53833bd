from django.apps import AppConfig


class RunsConfig(AppConfig):
    name = "billing.runs"

    def ready(self) -> None:
        from billing.runs.previews import for_staff
        from tariffs.core import previews

        previews.register(for_staff)
