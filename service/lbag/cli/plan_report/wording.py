"""The sentences and cells that the terminal and the page share."""

import re

from lbag.cli.notation import Notation
from lbag.cli.output import counted
from lbag.dimensioning.findings import CapacityPlan, LinkUse, PlannedDemand, Site
from lbag.dimensioning.orders import FILE_ORDER
from lbag.errors import listed


def amount(units: int, notation: Notation) -> str:
    return notation.rate(units, "{} unit" if units == 1 else "{} units")


def summary(plan: CapacityPlan, notation: Notation) -> list[str]:
    bought = sum(plan.transceivers_to_add.values())
    carried = notation.bandwidth(plan.carried_bandwidth)
    sentences = [
        f"The plan carries {plan.carried:,} of {counted(plan.offered, 'demand')} "
        f"({carried} of {amount(plan.offered_bandwidth, notation)}), "
        f"with {counted(plan.new_lightpaths, 'new lightpath')}."
    ]
    if already := sum(demand.status == "connected" for demand in plan.demands):
        sentences.append(f"That includes {counted(already, 'demand')} already connected.")
    if bought:
        sentences.append(
            f"It needs {counted(bought, 'more transceiver')}, "
            f"at {counted(len(plan.transceivers_to_add), 'site')}. "
            f"With none, the network carries {counted(plan.carried_with_no_additions, 'demand')}."
        )
    else:
        sentences.append("It needs no more transceivers.")
    if plan.restored:
        sentences.append(f"It also gives back a lost path or backup to {listed(plan.restored)}.")
    return sentences


def about_the_order(plan: CapacityPlan) -> str:
    if len(plan.orders) == 1:
        return "The demands are connected in the file's order."
    if plan.order == FILE_ORDER:
        return f"Of {len(plan.orders)} orders, none is better than the file's own."
    sentence = f"The best of {len(plan.orders)} orders is {plan.order!r}."
    if plan.carried_in_file_order < plan.carried:
        sentence += (
            f" In the file's order, the same equipment carries {plan.carried_in_file_order:,};"
            " --output saves the plan's."
        )
    return sentence


def about_the_idle(plan: CapacityPlan) -> str | None:
    if not (idle := [site for site in plan.sites if site.idle]):
        return None
    return (
        f"The plan leaves {sum(site.idle for site in idle)} of these dark, at "
        f"{listed([site.node for site in idle])}. With fewer there, the policy chooses other "
        "paths, and a demand blocks."
    )


def purchases(plan: CapacityPlan, duplex: bool) -> tuple[list[str], list[list[object]]]:
    """Headers and rows. Where lightpaths run one way, a site may lack only one of the halves."""

    def row(site: Site) -> list[object]:
        spare = f"{site.spare_transmitters} / {site.spare_receivers}"
        short = f"{site.transmitters_short} / {site.receivers_short}"
        halves = [site.spare_transmitters] if duplex else [spare, short]
        modes = [in_modes(site.modes)] if plan.modes else []
        return [site.node, site.to_add, *halves, site.new_lightpaths, *modes]

    halves = [">Spare today"] if duplex else [">Spare Tx / Rx", ">Short of Tx / Rx"]
    headers = ["Site", ">Buy", *halves, ">New lightpaths", *["Their modes"] * bool(plan.modes)]
    buying = sorted((site for site in plan.sites if site.to_add), key=lambda site: -site.to_add)
    return headers, list(map(row, buying))


def in_modes(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} x {mode}" for mode, count in counts.items())


def ends_of(use: LinkUse) -> str:
    """Nothing, if the link's id names them."""
    id, *ends = (
        re.sub(r"[\W_]", "", name.casefold()) for name in (use.link, use.source, use.target)
    )
    return "" if id in ("".join(ends), "".join(ends[::-1])) else f"{use.source} to {use.target}"


def remark_on(use: LinkUse) -> str:
    remarks = {
        use.status: use.status != "up",
        "full": use.full,
        f"blocks {counted(use.blocks, 'demand')}": use.blocks,
    }
    return ", ".join(words for words, holds in remarks.items() if holds)


def fullest_first(plan: CapacityPlan) -> list[LinkUse]:
    return sorted(plan.links, key=lambda use: (not use.fills, -use.share_after, -use.blocks))


def cause_of(demand: PlannedDemand) -> str:
    """Without its ends, which have columns of their own."""
    ends = f"no path from {demand.source!r} to {demand.destination!r}: "
    return (demand.detail or "").removeprefix(ends)
