"""Django's backend for PostgreSQL, which refuses a connection at once while it is away."""

from typing import Any

from django.db.backends.postgresql import base

from popclock import database


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        database.check()
        connection = super().get_new_connection(conn_params)
        database.remember(connection)
        return connection
