"""Corrfunc as it comes, in double precision."""

from corrfunc_counts import pair_counts
from job import serve

serve(pair_counts, order="F")
