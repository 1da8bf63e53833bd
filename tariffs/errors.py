"""The two ways in which the product says no."""

from django.conf import settings
from django.utils import translation
from django_stubs_ext import StrOrPromise


class Refused(Exception):
    """An operation was not done, and nothing changed. The message is meant for the user."""


class Held(Exception):
    """A contract cannot be billed rightly. The reason tells staff what to do.

    Without a `release_key`, something is missing and must be supplied. With one, something only
    looks wrong, and staff may release the contract. The release lasts while the facts give the same
    key.
    """

    def __init__(self, template: StrOrPromise, *, release_key: str = "", **facts: object) -> None:
        super().__init__()
        self.template = template
        self.facts = facts
        self.release_key = release_key

    def __str__(self) -> str:
        return str(self.template) % self.facts

    def in_all_languages(self) -> dict[str, str]:
        reasons = {}
        for language, _name in settings.LANGUAGES:
            with translation.override(language):
                reasons[language] = str(self)
        return reasons
