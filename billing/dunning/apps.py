from django.apps import AppConfig


class DunningConfig(AppConfig):
    name = "billing.dunning"

    def ready(self) -> None:
        from billing.cases import kinds
        from billing.dunning import interest, requests
        from billing.payments import operations

        kinds.register(requests.Objection(), requests.MoreTime())
        operations.after_payment.append(interest.settle_up)
