"""The record of each file that has been loaded, refused or uploaded."""

from collections.abc import Sequence

from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.jobs.imports.problems import Outcome
from billing.records.customers.models import User

# A key in `Import.effect`.
CHANGES_DETAILS = "changes_details"


class Import(models.Model):
    """A file that was loaded or refused, or an upload on its way through the preview."""

    class State(models.TextChoices):
        CHECKING = "checking", _("Being checked")
        PREVIEWED = "previewed", _("Checked, not loaded yet")
        LOADING = "loading", _("Being loaded")
        LOADED = "loaded", _("Loaded")
        REFUSED = "refused", _("Refused")
        EXPIRED = "expired", _("Never loaded")

    name = models.CharField(_("file"), max_length=255)
    started_at = models.DateTimeField(_("time"))
    started_by = models.CharField(_("by"), max_length=254)
    # An upload is loaded with the rights and in the language of whoever made it.
    user = models.ForeignKey(User, models.SET_NULL, null=True)
    language = models.CharField(max_length=2, blank=True)
    state = models.CharField(_("status"), max_length=10, choices=State)
    # The upload in storage. It is removed as soon as it is no longer needed.
    path = models.CharField(max_length=200, blank=True)
    meter_id = models.CharField(max_length=18, blank=True)
    area = models.CharField(max_length=3, blank=True)
    # The service whose staff may see what the file held.
    service = models.CharField(max_length=10, blank=True)
    outcomes = models.JSONField(default=list)
    # What loading it would do to customers' accounts. It names them, so it goes with the file.
    effect = models.JSONField(null=True)
    refusal = models.TextField(blank=True)

    class Meta:
        verbose_name = _("import")
        verbose_name_plural = _("imports")

    def __str__(self) -> str:
        return self.name

    def note(self, state: str, outcomes: Sequence[Outcome]) -> None:
        """Store a new state, and what the file held."""
        self.state = state
        self.outcomes = [outcome.as_json() for outcome in outcomes]
        services = {outcome.service for outcome in outcomes}
        self.service = services.pop() if len(services) == 1 else ""
        self.save()

    @property
    def busy(self) -> bool:
        return self.state in (self.State.CHECKING, self.State.LOADING)

    @property
    def changes_details(self) -> bool:
        """Whether the check found that the upload changes a customer's guarded details."""
        return bool(self.effect and self.effect.get(CHANGES_DETAILS))
