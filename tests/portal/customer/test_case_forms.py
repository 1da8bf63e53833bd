"""A kind of request, the customer's form and the form that approves it must fit each other."""

from dataclasses import fields

import pytest
from django import forms

from billing.records.cases.kinds import all_kinds
from portal.customer.cases.forms import CASE_FORMS
from portal.office.customers.approvals import APPROVAL_FORMS

# A reading becomes a request from its own page.
WITH_A_FORM = [kind for kind in all_kinds() if kind.name != "reading"]
each_kind = pytest.mark.parametrize("kind", all_kinds(), ids=lambda kind: kind.name)


@pytest.mark.parametrize("kind", WITH_A_FORM, ids=lambda kind: kind.name)
def test_the_customers_form_has_a_field_for_each_question_and_no_other(kind):
    form = CASE_FORMS[kind.name]
    assert type(form.kind) is type(kind)
    assert set(form.base_fields) == {*kind.questions, "comment", "attachment"}


@each_kind
def test_the_approval_has_a_field_for_each_part_of_the_decision(kind):
    decided = {field.name for field in fields(kind.decision)} if kind.decision else set()
    assert set(APPROVAL_FORMS.get(kind.name, forms.Form).base_fields) == decided
