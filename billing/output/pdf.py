"""HTML to PDF. The renderer reads the product's own fonts and fetches nothing else."""

import re
import threading
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, Protocol, TypedDict

from django.conf import settings
from django.template.loader import render_to_string
from django.utils import translation

FONT_FILES = {400: "SourceSansPro-Regular.ttf", 600: "SourceSansPro-Semibold.ttf"}

# When a text fills its line and only a space after it does not fit, WeasyPrint breaks the line
# after the first word. The templates' indentation leaves such a space at the end of most texts.
SPACE_AT_END_OF_TEXT = re.compile(r"(?<![ \n])[ \n]+(?=<br>|</(?:p|td|th|li|dt|dd|div|h\d)>)")

# Pango's font map, which is shared between documents for speed, is not thread-safe.
_rendering = threading.Lock()


class Addressable(Protocol):
    def snapshot(self) -> dict[str, str]: ...


class Sender(Addressable, Protocol):
    @property
    def made_up(self) -> bool: ...


class Letterhead(TypedDict):
    seller: dict[str, str]
    made_up: bool
    buyer: dict[str, str] | None


def letterhead(seller: Sender, buyer: Addressable | None) -> Letterhead:
    """What `billing/output/pdf_base.html` needs for the head and foot of a letter."""
    return {
        "seller": seller.snapshot(),
        "made_up": seller.made_up,
        "buyer": buyer.snapshot() if buyer else None,
    }


def render_html(template: str, context: Mapping[str, object]) -> str:
    shared = {"site_url": settings.SITE_URL, "language": translation.get_language()}
    return SPACE_AT_END_OF_TEXT.sub("", render_to_string(template, {**shared, **context}))


def render(template: str, context: Mapping[str, object]) -> bytes:
    html = render_html(template, context)
    with _rendering:
        weasyprint, fetcher, fonts, stylesheet = _engine()
        document = weasyprint.HTML(string=html, url_fetcher=fetcher)
        return bytes(document.write_pdf(stylesheets=[stylesheet], font_config=fonts))


@cache
def _engine() -> tuple[Any, Any, Any, Any]:
    # Imported on first use: it takes half a second, and most commands make no PDF.
    import weasyprint
    from weasyprint.text.fonts import FontConfiguration

    font_urls = {w: (Path(settings.FONT_DIR) / name).as_uri() for w, name in FONT_FILES.items()}

    class OwnAssetsOnly(weasyprint.URLFetcher):  # type: ignore[misc]
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url not in font_urls.values():
                raise ValueError("A document may only use the product's own assets.")
            return super().fetch(url, headers)

    faces = "".join(
        f"@font-face {{ font-family: Portal; font-weight: {weight}; src: url('{url}') }}"
        for weight, url in font_urls.items()
    )
    rules = (settings.ASSET_DIR / "static" / "css" / "pdf.css").read_text(encoding="utf-8")
    fetcher, fonts = OwnAssetsOnly(), FontConfiguration()
    stylesheet = weasyprint.CSS(string=faces + rules, font_config=fonts, url_fetcher=fetcher)
    return weasyprint, fetcher, fonts, stylesheet
