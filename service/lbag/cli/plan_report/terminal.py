"""A plan on standard output."""

from lbag.cli.notation import Notation
from lbag.cli.plan_report import wording
from lbag.cli.tables import print_table
from lbag.dimensioning.findings import CapacityPlan


def print_plan(plan: CapacityPlan, notation: Notation) -> None:
    print(*wording.summary(plan, notation), wording.about_the_order(plan), sep="\n")
    if plan.transceivers_to_add:
        print("\nTransceivers to buy\n")
        print_table(*wording.purchases(plan, notation.duplex))
        if idle := wording.about_the_idle(plan):
            print(f"\n{idle}")
    _print_links(plan)
    if plan.not_carried:
        print("\nNot carried\n")
        print_table(
            ["Id", "Source", "Destination", f">{notation.bandwidth_header()}", "Reason", "Why"],
            (
                (
                    d.id,
                    d.source,
                    d.destination,
                    notation.bandwidth(d.bandwidth),
                    d.reason,
                    wording.cause_of(d),
                )
                for d in plan.not_carried
            ),
        )


def _print_links(plan: CapacityPlan) -> None:
    links = wording.fullest_first(plan)
    if plan.links_that_fill:
        print("\nLinks that fill\n")
        print_table(
            ["Link", "?Between", ">Today", ">Planned", "?Remark"],
            (
                (
                    use.link,
                    wording.ends_of(use),
                    f"{use.share_before:.0%}",
                    f"{use.share_after:.0%}",
                    wording.remark_on(use),
                )
                for use in links
                if use.fills
            ),
        )
    elif links:
        print(f"\nNo link fills. The fullest is {links[0].link}, at {links[0].share_after:.0%}.")
