from pathlib import Path

from portal.upkeep import environment

DATA_DIR = environment.data_dir()
DEMO = (DATA_DIR / environment.DEMO_MARK).exists()

# A wheel carries templates, static files and translations inside the package.
_package = Path(__file__).resolve().parents[1]
ASSET_DIR = _package / "assets" if (_package / "assets").exists() else _package.parent
