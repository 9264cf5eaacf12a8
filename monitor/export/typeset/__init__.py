"""Tables to put into a document, as Markdown or LaTeX. A user's text stays text in both."""
