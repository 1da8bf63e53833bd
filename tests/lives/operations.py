"""Every operation that the product has, found by looking, and those that no life needs to take."""

import ast
import inspect
import pkgutil
import sys
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from django.contrib import admin

from billing.jobs.imports.recognition import FILE_FORMATS, TABLE_FORMATS
from billing.records.cases.kinds import CaseKind, all_kinds
from portal.management import commands
from tests.support.processes import ROOT

# By reason.
EXEMPT = {
    "It only reads, or does its work in a transaction that is rolled back.": """
        tool HoldAdmin.contract, tool ImportAdmin.gaps, tool BooksAdmin.journal,
        tool BooksAdmin.receivables, tool OverdueAdmin.dry_run, tool HandoverAdmin.file,
        tool DeliveryAdmin.xml, tool PrintBatchAdmin.pdf, tool PayoutBatchAdmin.file,
        tool CaseAdmin.attachment, tool TariffDraftAdmin.effects, tool LeaseAdmin.report,
        tool PowerContractAdmin.attachment, tool SupplyAdmin.for_elhub,
        tool AgreementAdmin.cancellation_scan, tool AgreementAdmin.order_scan,
        tool AgreementAdmin.print_forms, tool AgreementAdmin.rme_report, tool LetterAdmin.pdf,
        tool InvoiceAdmin.pdf, command backup, command fibre_quote, command statement,
        command verify
    """,
    "It decides who may sign in or sign, and no price depends on that.": """
        tool UserAdmin.reset_totp, tool CaseRecordAdmin.signatory,
        tool AccessTools.invite_by_email, tool AccessTools.invite_by_letter,
        tool AccessTools.print_invitation, tool AccessTools.withdraw_invitation,
        tool AccessTools.change_access, tool AccessTools.remove_access,
        tool AccessTools.remove_national_id, tool AgreementAdmin.check_identity,
        billing.records.access.invitations.invite_by_email,
        billing.records.access.invitations.order_letter,
        billing.records.access.invitations.print_letter,
        billing.records.access.invitations.accept,
        billing.records.access.members.change_level,
        billing.records.access.members.confirm_signatory,
        billing.records.access.members.withdraw,
        billing.records.access.members.end_unconfirmed_access,
        billing.records.access.members.withdraw_invitation,
        billing.records.access.logins.user_for_identity,
        billing.records.access.logins.register_newcomer,
        billing.records.access.logins.save_user,
        billing.records.access.logins.save_roles,
        billing.records.access.logins.reset_second_factor,
        billing.contracts.norgespris.identities.decide,
        billing.records.customers.operations.add_customer
    """,
    "It decides which staff may see a customer.": """
        tool ConsentAdmin.record, tool ConsentAdmin.withdraw, tool ConsentAdmin.document,
        billing.records.consents.operations.record, billing.records.consents.operations.withdraw
    """,
    "It writes or sends a message or a note, which nothing is priced by.": """
        tool DeliveryAdmin.send_again, tool OutgoingAdmin.try_again, tool PrintBatchAdmin.make,
        tool HandlesCase.reply, tool DisconnectionAdmin.seen, tool SmsAdmin.told,
        tool PowerContractAdmin.new_terms, tool PowerContractAdmin.record,
        tool PowerContractAdmin.send, tool ElhubMessageAdmin.mark_sent, tool LetterAdmin.by_post,
        request equipment, request charger, request flexible_contacts, request new_site,
        billing.records.cases.operations.write_from_customer,
        billing.records.cases.operations.write_from_staff,
        billing.invoicing.delivery.operations.make_batches,
        billing.invoicing.delivery.operations.build_next_batch,
        billing.contracts.supply.operations.changes.apply_terms
    """,
    "It works out what a draft tariff would give, and stores that beside the draft.": """
        billing.contracts.grid_services.planning.advance_study
    """,
    "A disconnection costs nothing. Asking for power back does, and is drawn.": """
        tool FlexibleAgreementAdmin.disconnect_all, tool DisconnectionAdmin.reconnect_all,
        billing.contracts.grid_services.disconnections.disconnect_all,
        billing.contracts.grid_services.disconnections.reconnect_all
    """,
    "It changes routes and free pairs. A lease is priced by the metres in its offer.": """
        tool FibreRequestAdmin.enter_pairs, format railway.load_stations,
        format railway.load_segments,
        billing.contracts.fibre.operations.capacity.follow_new_network,
        tariffs.fibre.operations.replace_stations, tariffs.fibre.operations.replace_segments
    """,
    "Security is outside the books until it is drawn on.": "tool SecurityAdmin.release",
    "It sets up, serves or restores a whole installation, and books nothing of its own.": """
        command demo, command restore, command rotate_keys, command serve, command setup
    """,
    "It removes personal data, and leaves every amount as it is.": "command erase",
    "It needs the released version's data, which `make upgrade-test` has and a town has not.": """
        tool OldErrorAdmin.approve, tool OldErrorAdmin.approve_all, tool OldErrorAdmin.waive,
        billing.invoicing.old_errors.decide, billing.invoicing.old_errors.approve_all
    """,
}


def _name(function):
    return f"{function.__module__}.{function.__qualname__}"


def _key(function):
    code = inspect.unwrap(function).__code__
    return code.co_filename, code.co_qualname


def _tools():
    for page in admin.site._registry.values():
        for _attribute, method in inspect.getmembers(type(page), lambda m: hasattr(m, "tool")):
            yield f"tool {method.__qualname__}", _key(method)


def _requests():
    """A kind acts when it is approved, or else when it is opened."""
    for kind in map(type, all_kinds()):
        own = [
            name
            for name in ("approve", "opened")
            if getattr(kind, name) is not getattr(CaseKind, name)
        ]
        yield f"request {kind.name}", _key(getattr(kind, own[0])) if own else None


def _commands():
    for found in pkgutil.iter_modules(commands.__path__):
        program = import_module(f"{commands.__name__}.{found.name}").Command
        own = next(
            vars(program)[name] for name in ("act", "run", "handle") if name in vars(program)
        )
        yield f"command {found.name}", _key(own)


def _formats():
    for each in (*FILE_FORMATS, *TABLE_FORMATS):
        yield (
            f"format {_name(each.load).removeprefix('billing.jobs.imports.formats.')}",
            _key(each.load),
        )


def _transactions(folders):
    for path in sorted(path for folder in folders for path in folder.rglob("*.py")):
        module = ".".join(path.with_suffix("").parts[len(ROOT.parts) :])
        tree = ast.parse(path.read_text())
        classes = [node for node in tree.body if isinstance(node, ast.ClassDef)]
        for prefix, body in [("", tree.body), *((f"{c.name}.", c.body) for c in classes)]:
            for node in (node for node in body if isinstance(node, ast.FunctionDef)):
                atomic = any("atomic" in ast.unparse(each) for each in node.decorator_list)
                if atomic and not node.name.startswith("_"):
                    yield f"{module}.{prefix}{node.name}", (str(path), prefix + node.name)


def discovered(folders=(ROOT / "billing", ROOT / "tariffs")):
    """By name, the file and the name of the function that a life must call."""
    found = (_tools(), _requests(), _commands(), _formats(), _transactions(folders))
    return {name: key for each in found for name, key in each}


def exempt_names():
    return [name.strip() for names in EXEMPT.values() for name in names.split(",")]


def unrecorded(function):
    """Recording halves the speed, so it is left off where nothing new is called."""

    def call(*arguments):
        before = sys.gettrace()
        sys.settrace(None)
        try:
            return function(*arguments)
        finally:
            sys.settrace(before)

    return call


@contextmanager
def recording_calls():
    """Gives a set, which gets the file and name of each function that is called."""
    codes, calls = set(), set()

    def note(frame, _event, _argument):
        codes.add(frame.f_code)

    before = sys.gettrace()
    sys.settrace(note)
    try:
        yield calls
    finally:
        sys.settrace(before)
        calls |= {(str(Path(code.co_filename)), code.co_qualname) for code in codes}
