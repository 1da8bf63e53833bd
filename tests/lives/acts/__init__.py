from tests.lives.acts import (  # noqa: F401
    debts,
    fibre,
    files,
    norgespris,
    power,
    prices,
    runs,
    services,
    stays,
)
from tests.lives.acts.registry import ACTS

__all__ = ["ACTS"]
