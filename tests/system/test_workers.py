from billing.invoicing import documents
from billing.invoicing.models import Document
from billing.runs import operations
from billing.runs.summaries import progress_of
from tariffs.periods import Month
from tests.processes import send, start_worker, wait_until
from tests.world import at, day, faults, pdf_text, seller, site, spot, use


def test_a_celery_worker_on_redis_bills_a_run_through_to_stored_pdfs(
    shared_env, redis_url, spawn, settings
):
    settings.CHUNK_SIZE = 2
    spot("2026-01", 1)
    for serial in range(1, 6):
        use(site(serial), "2026-01", 2)
    run = operations.start(
        seller=seller(),
        month=Month(2026, 1),
        invoice_date=day("2026-02-05"),
        dry=False,
        by="",
        now=at("2026-02-05"),
    )
    start_worker(spawn, shared_env | {"REDIS_URL": redis_url})
    send("billing.runs.tasks.work_chunks", redis_url)
    wait_until(lambda: Document.objects.exclude(path="").count() == 5)
    assert (progress_of(run).invoices, faults()) == (5, [])
    assert all("377,51 kr" in pdf_text(documents.read(d)) for d in Document.objects.all())
