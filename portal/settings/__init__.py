"""Every setting comes from the environment. docs/settings.md lists them."""

import django_stubs_ext

from portal.settings.business import *  # noqa: F403
from portal.settings.infrastructure import *  # noqa: F403
from portal.settings.services import *  # noqa: F403
from portal.settings.web import *  # noqa: F403

# isort: split
from portal.settings.folders import *  # noqa: F403

django_stubs_ext.monkeypatch()
