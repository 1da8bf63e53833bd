"""The two ways in which sending to the outside fails."""


class TryLater(Exception):
    """The receiver is down or busy. The text is shown to staff."""


class Rejected(Exception):
    """The receiver said no, and would say the same again."""
