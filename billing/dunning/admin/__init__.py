from billing.dunning.admin import overdue, records

__all__ = ["overdue", "records"]
