from django.apps import AppConfig


class DunningConfig(AppConfig):
    name = "billing.dunning"

    def ready(self) -> None:
        from billing.cases import kinds
        from billing.dunning import case_kinds, interest
        from billing.invoicing import attribution
        from billing.ledger import debts
        from billing.payments import losses

        kinds.register(case_kinds.Objection(), case_kinds.MoreTime())
        debts.followers += [interest.follow, losses.follow]
        attribution.share_finders.append(interest.shares_of)
