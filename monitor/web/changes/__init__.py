"""Every address that changes something. All are under `/edit`, which only an editor's own form gets past."""

from monitor.web.changes import briefing, datasets, decisions, recipients
from monitor.web.changes.making import routes

__all__ = ["routes"]

for _part in (briefing, datasets, decisions, recipients):
    routes.register_blueprint(_part.routes)
