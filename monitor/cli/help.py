"""A command's `--help`: the few options that most people need, and then the others by topic."""

import click

from monitor.cli import options

# These come first, with a command's own options, in whichever topic they are.
MOST_NEEDED = ("--rule", "--pace", "--series", "--dataset", "--output", "--sheet")
# A command with no more options than this needs no topics.
FEW_OPTIONS = 12
TOPICS = {
    "Which series and periods": [options.choice, options.span],
    "Which stored data": [options.database, options.as_of],
    "What the series are": [options.describing],
    "Real terms, per head and shares": [options.terms],
    "The method": [options.method, options.seed],
    "How a file is read": [options.reading],
    "The result": [options.result],
}
_FIRST = "Options"


class Command(click.Command):
    """A command whose help has its options under headings."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the options under their topics."""
        parameters = self.get_params(ctx)
        topic_of = _topics() if len(parameters) > FEW_OPTIONS else {}
        sections: dict[str, list[tuple[str, str]]] = {title: [] for title in [_FIRST, *TOPICS]}
        for parameter in parameters:
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                flag = parameter.opts[0]
                sections[_FIRST if flag in MOST_NEEDED else topic_of.get(flag, _FIRST)].append(record)
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


def _topics() -> dict[str, str]:
    """Return the topic of each shared option, by its flag."""
    found: dict[str, str] = {}
    for title, decorators in TOPICS.items():
        command = options.together(*decorators)(click.Command(title))
        found |= {parameter.opts[0]: title for parameter in command.params}
    return found
