"""Who asks for a change of a customer's details or access."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from billing.records.customers.models import User


class SignInAgain(Exception):
    """The change takes a recent sign-in. It is no refusal: the page asks for one, and goes on."""


@dataclass(frozen=True)
class Author:
    # None for a command or the inbox, which the audit trail names.
    user: User | None
    # Only a page has a session that can have been left open, so only a page says no to this.
    signed_in_lately: bool = True

    def require_recent_sign_in(self) -> None:
        if not self.signed_in_lately:
            raise SignInAgain

    @property
    def member(self) -> User | None:
        """The user, unless it is a member of staff."""
        return self.user if self.user and not self.user.is_staff else None

    @property
    def staff(self) -> User | None:
        return self.user if self.user and self.user.is_staff else None

    @property
    def name_in_letters(self) -> str:
        return str(self.member or _("Our staff"))


OPERATOR = Author(None)
