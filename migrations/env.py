"""Alembic's entry point. `storage.upgrade` hands over a connection that holds the writer's lock."""

from alembic import context

from storage.schema import metadata

context.configure(connection=context.config.attributes["connection"], target_metadata=metadata, render_as_batch=True)
context.run_migrations()
