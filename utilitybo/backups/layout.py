"""What a backup's ZIP file holds.

    backup.json           the format, the migrations that the tables had reached, and each table's number of rows
    tables/TABLE.jsonl    a line of column names, then a line for each row
    documents/...         the stored files, such as bills' PDFs
    home/...              the data folder's secret key and templates

Rows are as the migrations of their time had them, so a later version loads them first and migrates afterward.
"""

from django.apps.registry import Apps
from django.db.models import Model

FORMAT = 1
MANIFEST = "backup.json"
DOCUMENTS_FOLDER = "documents"
HOME_FOLDER = "home"


def table_file(table: str) -> str:
    return f"tables/{table}.jsonl"


def models_by_table(registry: Apps) -> dict[str, type[Model]]:
    """The models that a backup holds: all but sessions, so everyone signs in again after a restore."""
    models = {}
    for model in registry.get_models(include_auto_created=True):
        if not model._meta.proxy and model._meta.label != "sessions.Session":
            models[model._meta.db_table] = model
    return models
