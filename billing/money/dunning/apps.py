from django.apps import AppConfig


class DunningConfig(AppConfig):
    name = "billing.money.dunning"

    def ready(self) -> None:
        from billing.invoicing import attribution
        from billing.money.dunning import case_kinds, interest
        from billing.money.payments import losses
        from billing.records.cases import kinds
        from billing.records.ledger import debts

        kinds.register(case_kinds.Objection(), case_kinds.MoreTime())
        debts.followers += [interest.follow, losses.follow]
        attribution.share_finders.append(interest.shares_of)
