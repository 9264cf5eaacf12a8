"""The use cases, each written once for the commands, Python, the pages and the runner."""
