"""Reading supplies together with all that their prices rest on."""

from django.db.models import QuerySet

from billing.contracts.supply.models import Supply


def with_related(supplies: QuerySet[Supply]) -> QuerySet[Supply]:
    """Load the supplies with their products, prices, add-ons, positions and exits."""
    parts = ["prices", "add_ons", "hedges", "point__changes"]
    for products in ("products", "exits__products"):
        parts += [f"{products}__profile", f"{products}__portfolio__profile"]
    return supplies.select_related("customer", "point", "contract", "successor").prefetch_related(
        *parts
    )
