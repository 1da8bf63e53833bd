"""The customer's form for each kind of request."""

from portal.customer.cases.forms import fibre, grid, grid_services, invoices, supply
from portal.customer.cases.forms.base import CaseForm

# In the order that the portal lists them.
_FORMS: tuple[type[CaseForm], ...] = (
    invoices.ObjectionForm,
    invoices.MoreTimeForm,
    grid.ConnectionForm,
    grid.PoleProtectionForm,
    grid_services.EquipmentForm,
    grid_services.ChargerForm,
    grid_services.StartTemporaryForm,
    grid_services.EndTemporaryForm,
    grid_services.CloseForm,
    grid_services.ReopenForm,
    grid_services.FlexibleLoadForm,
    grid_services.NewContactsForm,
    grid_services.PowerBackForm,
    fibre.LeaseRequestForm,
    fibre.ExtraWorkForm,
    supply.NewSiteForm,
    grid.MoveForm,
    grid.PermanentHomeForm,
)
# By the name of the kind.
CASE_FORMS = {form.kind.name: form for form in _FORMS}
