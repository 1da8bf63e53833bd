import gettext
import shutil
import subprocess

from tests.support.processes import MANAGE, ROOT


def test_every_text_has_a_compiled_norwegian_translation(tmp_path):
    for folder in ("tariffs", "billing", "portal", "templates", "locale"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    subprocess.run(
        [*MANAGE, "makemessages", "--locale", "nb", "--no-obsolete"], cwd=tmp_path, check=True
    )
    source = tmp_path / "locale/nb/LC_MESSAGES/django.po"
    for state in ("--untranslated", "--only-fuzzy"):
        assert subprocess.check_output(["msgattrib", state, source], text=True) == ""
    subprocess.run(["msgfmt", "--check-format", "-o", tmp_path / "fresh.mo", source], check=True)

    def catalogue(path):
        with path.open("rb") as file:
            return gettext.GNUTranslations(file)._catalog | {"": ""}

    assert catalogue(tmp_path / "fresh.mo") == catalogue(ROOT / "locale/nb/LC_MESSAGES/django.mo")
