"""Terms to begin with. An operator replaces them with its own in the admin."""

from datetime import date
from pathlib import Path

from billing.records.letters.models import Terms

FOLDER = Path(__file__).parent / "terms"


def install() -> None:
    for kind in Terms.Kind.values:
        if not Terms.objects.filter(kind=kind).exists():
            texts = {
                f"text_{language}": (FOLDER / f"{kind}.{language}.txt").read_text("utf-8").strip()
                for language in ("nb", "en")
            }
            Terms.objects.create(kind=kind, start_date=date(2022, 1, 1), **texts)
