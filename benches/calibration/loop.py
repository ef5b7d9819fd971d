"""Plays the way to a proven cut on a published set-up: turn a part, measure it, choose the next."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from product import Product
from setups import Setup

MOST_PARTS = 12
RISK = 0.05


@dataclass(frozen=True)
class Proof:
    parts: int
    was_measured: bool
    """Whether the proven cut is one of those that were turned."""
    passes: bool
    """Whether all of its published parts are within the limit."""
    feed_share: float
    """Its feed over the fastest of a row that passes."""


def play(product: Product, setup: Setup, least_parts: int) -> Proof | None:
    """The limit is the set-up's median Ra, and each row can be turned once.

    The next trial is the fastest row that is likelier to pass than not, or else the likeliest.
    The play ends on the fastest row that is proven, once there is one and `least_parts` are made.
    """
    feeds, ra_um = setup.cuts[:, 0], setup.cuts[:, 3]
    limit_um = float(np.median(ra_um))
    turned: list[int] = []
    while len(turned) <= MOST_PARTS:
        over = product.chances_over(setup, setup.cuts[turned], limit_um)
        by_merit = np.lexsort([over, -feeds * (over < 0.5)])
        proven = by_merit[over[by_merit] <= RISK]
        if len(turned) >= least_parts and len(proven):
            same = (setup.cuts[:, :3] == setup.cuts[proven[0], :3]).all(1)
            share = feeds[proven[0]] / feeds[ra_um <= limit_um].max()
            return Proof(len(turned), same[turned].any(), (ra_um[same] <= limit_um).all(), share)
        turned.append(next(row for row in by_merit if row not in turned))
    return None


def print_plays(product: Product, setups: Sequence[Setup], least_parts: int) -> None:
    plays = [play(product, setup, least_parts) for setup in setups]
    proofs = [proof for proof in plays if proof]
    unmeasured = [proof for proof in proofs if not proof.was_measured]
    print(f"{len(proofs)} of {len(plays)} plays prove a cut with {least_parts} to {MOST_PARTS} parts.")
    print("Quartiles of the parts needed:", np.percentile([p.parts for p in proofs], [25, 50, 75]))
    print(f"The cut passes in {sum(p.passes for p in proofs)} of them,", end=" ")
    print(f"and in {sum(p.passes for p in unmeasured)} of the {len(unmeasured)} where it was never turned.")
    shares = np.percentile([p.feed_share for p in proofs], [25, 50, 75])
    print("Quartiles of its feed over the fastest that passes:", shares.round(2), "\n", flush=True)
