from django.apps import AppConfig


class DunningConfig(AppConfig):
    name = "billing.dunning"

    def ready(self) -> None:
        from billing.cases import kinds
        from billing.dunning import interest, requests
        from billing.invoicing import attribution
        from billing.ledger import debts
        from billing.payments import losses

        kinds.register(requests.Objection(), requests.MoreTime())
        debts.followers += [interest.follow, losses.follow]
        attribution.share_finders.append(interest.shares_of)
