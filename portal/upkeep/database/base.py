from pathlib import Path
from typing import Any

from django.db.backends.postgresql import base

from portal.upkeep.database import server


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: Any) -> Any:
        server.ensure_running(Path(self.settings_dict["CLUSTER"]))
        return super().get_new_connection(conn_params)
