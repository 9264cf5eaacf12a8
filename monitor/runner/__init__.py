"""Running unattended: polling each source on its schedule, and watching its health."""
