"""Results as files: CSV, JSON, workbooks, Markdown and LaTeX."""
