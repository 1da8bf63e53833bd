"""Invoice PDFs on one core, against WeasyPrint's defaults on the same HTML."""

import sys
import time

import psutil
import weasyprint
from django.conf import settings

from benchmarks import company
from billing.invoicing import display, documents
from billing.invoicing.models import Invoice
from billing.output import pdf

meters, count = map(int, sys.argv[1:])
company.ensure_billed(meters)
invoices = Invoice.objects.order_by("pk")
documents.render(invoices[0])
memory, started = [], time.perf_counter()
for number, invoice in enumerate(invoices[:count].iterator(100), 1):
    documents.render(invoice)
    if number in (count // 10, count):
        memory.append(psutil.Process().memory_info().rss / 2**20)
rate = count / (time.perf_counter() - started)

fonts = "".join(
    f"@font-face {{ font-family: Portal; font-weight: {weight}; "
    f"src: url('file://{settings.FONT_DIR}/{name}') }}"
    for weight, name in pdf.FONT_FILES.items()
)
style = f"<style>{fonts}{(settings.ASSET_DIR / 'static/css/pdf.css').read_text()}</style></head>"
pages = [
    pdf.render_html("billing/invoicing/pdf.html", display.context_of(i)).replace("</head>", style)
    for i in invoices[:20]
]
started = time.perf_counter()
for page in pages:
    weasyprint.HTML(string=page).write_pdf()
plain = len(pages) / (time.perf_counter() - started)
print(f"PDF: {rate:.1f}/s; WeasyPrint's defaults {plain:.1f}/s")
print(f"  {memory[0]:.0f} MB after {count // 10}, and {memory[1]:.0f} MB after {count}")
