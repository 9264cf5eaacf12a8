"""Commands that compare series."""

from collections import Counter
from typing import Any

import click

import monitor
from monitor.cli import options
from monitor.cli.help import Command
from monitor.cli.options import Files
from monitor.cli.output import Output
from monitor.text import counted

# How many pairs `leadlag` lists for people.
LEADS_SHOWN = 25


@click.command(cls=Command)
@options.analysis
def pairs(files: Files, **params: Any) -> None:
    """Find series that take off together."""
    output = Output.taken_from(params)
    frame = monitor.pairs(files or None, **options.keywords(params))
    verdicts = Counter(frame["verdict"])
    frame.attrs["notes"].append(
        f"{verdicts['co-explosive']:,} co-explosive and {verdicts['borderline']:,} borderline, of "
        f"{counted(len(frame), 'pair')} whose episodes overlap"
    )
    output.show(
        frame,
        "series_a:series series_b:with verdict jaccard:J matched_a:its_episodes matched_b:the_other's",
        empty="No pairs: no two series have passing episodes that overlap.",
    )


@click.command(cls=Command)
@click.option("--max-lead", type=int, default=5, show_default=True, help="The longest lead to look for, in years.")
@click.option(
    "--false-discoveries", type=float, default=0.05, show_default=True, help="The share of findings that may be false."
)
@options.together(options.seed, options.analysis)
def leadlag(files: Files, **params: Any) -> None:
    """Test whether some series take off before others."""
    output = Output.taken_from(params)
    frame = monitor.leadlag(files or None, **options.keywords(params))
    verdicts = Counter(frame["verdict"])
    # A pair that was asked about on its own is shown, whatever its verdict.
    found = frame if len(frame) == 1 else frame[frame["verdict"].isin(["leads", "together"])]
    output.show(
        frame,
        "leader follower lead cycles p_value:p q_value:q verdict",
        empty="Too few: no two series share a cycle.",
        most=LEADS_SHOWN,
        opening=[_leads_found(verdicts)] if len(frame) else [],
        footer=[_other_pairs(verdicts)] if len(found) < len(frame) else [],
        reworded=found,
    )


def _leads_found(verdicts: Counter[str]) -> str:
    """Say in how many pairs one series leads, and how many take off together."""
    leads = f"One series leads another in {counted(verdicts['leads'], 'pair')}."
    together = f" In {counted(verdicts['together'], 'pair')} they take off together." if verdicts["together"] else ""
    return (leads if verdicts["leads"] else "No series was found to lead another.") + together


def _other_pairs(verdicts: Counter[str]) -> str:
    """Count the pairs that are not listed."""
    reasons = {"no": "with no clear lead", "too few": "with too few shared cycles"}
    parts = [
        f"{counted(verdicts[verdict], 'pair')} {reason}" for verdict, reason in reasons.items() if verdicts[verdict]
    ]
    return f"Not listed: {', and '.join(parts)}."


@click.command(cls=Command)
@click.option("--significance", type=float, default=0.03, show_default=True, help="The largest p-value that counts.")
@click.option("--permutations", type=click.IntRange(1), default=999, show_default=True, help="Draws from the null.")
@options.together(options.seed, options.analysis)
def components(files: Files, **params: Any) -> None:
    """Count a panel's common explosive components."""
    output = Output.taken_from(params)
    frame = monitor.components(files or None, **options.keywords(params))
    output.show(
        frame,
        "component start end size p_value:p members",
        empty="No components: take-offs coincide no more than by chance.",
    )
