from tests.lives.acts import (  # noqa: F401
    debts,
    fibre,
    files,
    norgespris,
    power,
    power_charges,
    power_endings,
    power_markets,
    power_products,
    prices,
    runs,
    services,
    stays,
)
from tests.lives.acts.registry import ACTS

__all__ = ["ACTS"]
